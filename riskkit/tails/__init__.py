"""The far tail of a loss: Hill, power laws, stable laws, block maxima and peaks over threshold."""

import lazy_loader

# The public names are listed in __init__.pyi, and each loads on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
