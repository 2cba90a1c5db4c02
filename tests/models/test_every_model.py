"""What must hold of every model in the catalogue."""

import pickle

import numpy as np
import pytest

import riskkit as rk

DAYS = 12
pytestmark = pytest.mark.parametrize("name", rk.models.names())


def history_for(name, sp500):
    """Just enough days, ending in the storm of 2008."""
    return sp500[:"2008-10-20"].iloc[-rk.models.get(name).min_days - DAYS :]


def figures(forecast):
    return np.column_stack([forecast.value_at_risk, forecast.expected_shortfall])


@pytest.mark.filterwarnings("ignore::riskkit.RiskkitWarning")
@pytest.mark.parametrize("options", [{}, {"refit_every": 4}, {"horizon": 2}], ids=str)
def test_changing_later_days_never_changes_a_forecast(name, options, sp500):
    returns = history_for(name, sp500)
    changed = returns.copy()
    changed.iloc[-6:] = [-0.3, 0.2, 0.0, 0.0, 0.05, -0.1]
    before, after = (rk.forecast(series, name, **options) for series in (returns, changed))
    known = before.loss.index <= returns.index[-6]
    assert np.array_equal(figures(before)[known], figures(after)[known])
    assert not np.array_equal(figures(before), figures(after))


@pytest.mark.parametrize("scale", [0.01, 100])
def test_units_do_not_matter(name, scale, sp500):
    returns = history_for(name, sp500)
    scaled = figures(rk.forecast(scale * returns, name))
    assert scaled / scale == pytest.approx(figures(rk.forecast(returns, name)), rel=1e-4)


def test_a_run_agrees_with_fitting_day_by_day(name, sp500):
    returns, model = history_for(name, sp500), rk.models.get(name)
    laws = [model.fit(returns.iloc[:-back]) for back in range(DAYS, 0, -1)]
    plain = np.array([[law.value_at_risk(0.99), law.expected_shortfall(0.99)] for law in laws])
    assert figures(rk.forecast(returns, name)) == pytest.approx(plain, rel=1e-4)
    assert np.all((plain[:, 0] > 0.01) & (plain[:, 0] <= plain[:, 1]))


def test_any_container_will_do(name, sp500):
    returns, model = history_for(name, sp500), rk.models.get(name)
    forms = (returns, returns.to_frame(), returns.to_numpy(), returns.tolist())
    assert len({model.fit(form).value_at_risk() for form in forms}) == 1
    assert model.name == name and pickle.loads(pickle.dumps(model)) == model


def test_bad_input_names_its_cause(name, sp500):
    good = history_for(name, sp500)
    bad = {
        "empty": [],
        "too short": good[:3],
        "constant": 0 * good,
        r"missing \(NaN\).*2008-10-20": good.where(good.index < "2008-10-20"),
        "infinite": good.where(good.index < "2008-10-20", np.inf),
        "looks like prices": 100 * np.exp(good.cumsum()),
        "not ascending": good[::-1],
    }
    for cause, returns in bad.items():
        for use in (rk.models.get(name).fit, lambda series: rk.forecast(series, name)):
            with pytest.raises(rk.RiskkitError, match=cause):
                use(returns)
    with pytest.raises(rk.RiskkitError, match=r"write level=0\.99"):
        rk.forecast(good, name, level=99)
