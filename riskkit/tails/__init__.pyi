from ._gpd import GpdFit as GpdFit
from ._gpd import fit_gpd as fit_gpd
from ._hill import HillFit as HillFit
from ._hill import hill as hill
from ._power_law import PowerLawFit as PowerLawFit
from ._power_law import fit_power_law as fit_power_law
from ._tail_laws import GpdTail as GpdTail
from ._tail_laws import PowerTail as PowerTail
