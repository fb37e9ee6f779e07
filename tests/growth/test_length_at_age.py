"""One sex's length at age, from the other's."""

import aged_stocks
import numpy as np
import other_models
import pandas as pd
import pytest
import sexratio as sr
from hypothesis import given
from hypothesis import strategies as st
from project import ROOT
from pytest import approx
from sexratio.book.measured import measured, scores
from sexratio.foundations.cautions import quiet
from sexratio.methods.growth import length_at_age
from sexratio.methods.growth.cautions import quota_cautions
from sexratio.methods.growth.length_sample import Classes

FEMALE, MALE = sr.VonBertalanffy(73, 0.14), sr.VonBertalanffy(55, 0.2)
NUMBERS = [other_models.lengths(curve.linf, curve.k, 0.22) for curve in (FEMALE, MALE)]
COUNTS = other_models.sample(*NUMBERS, 5000, 10, np.random.default_rng(1))


def infer(counts=COUNTS, **changes):
    given = dict(curve=FEMALE, m=0.22, age=9) | changes
    return sr.infer_length_at_age(counts.index, **counts, **given)


def by_length(counts):
    total = counts.sum(axis=1).clip(lower=1)
    return counts.mul(total.clip(upper=40) / total, axis=0).round()


@pytest.mark.parametrize("stratified", [False, True])
@pytest.mark.parametrize(
    ("known", "curve", "other"), [("female", FEMALE, MALE), ("male", MALE, FEMALE)]
)
def test_either_sex_of_fish_from_another_model(known, curve, other, stratified):
    found = infer(known=known, curve=curve, stratified=stratified)
    assert found.sex != known and found.length.covers(other.length(9))
    assert found.length.value == approx(other.length(9), rel=0.06 if stratified else 0.02)
    assert "Assumed" in repr(found)


def test_equals_the_plain_version_on_single_fish():
    within = np.random.default_rng(1).uniform
    females, males = (
        np.repeat(COUNTS.index, 20 * n) + within(size=20 * n.sum()) for _, n in COUNTS.items()
    )
    longer = np.mean(females > FEMALE.length(9))
    ratio = (len(females) / len(males)) ** length_at_age.RANDOM.exponent
    assert infer().length.value == approx(np.quantile(males, 1 - longer**ratio), rel=2e-3)


def test_sampling_error_equals_the_scatter_of_samples(monkeypatch):
    monkeypatch.setattr(length_at_age, "RANDOM", length_at_age.Calibration(0.4, error=0))
    rng = np.random.default_rng(1)
    found = [infer(other_models.sample(*NUMBERS, 2000, 10, rng)).length for _ in range(150)]
    values, ses = np.array([(each.value, each.se) for each in found]).T
    assert ses.mean() == approx(values.std(), rel=0.15)


@given(st.floats(0.01, 100), st.floats(0.1, 12), st.booleans())
def test_units_do_not_matter(size, pace, stratified):
    curve = sr.VonBertalanffy(FEMALE.linf * size, FEMALE.k * pace)
    scaled = infer(
        COUNTS.rename(lambda length: length * size),
        curve=curve, m=0.22 * pace, age=9 / pace, stratified=stratified,
    )  # fmt: skip
    assert scaled.length.upper == approx(infer(stratified=stratified).length.upper * size)


@given(st.integers(5, 11))
def test_alike_sexes_have_one_length(age):
    alike = COUNTS.assign(males=(COUNTS.females * 1.0))
    with pytest.warns(sr.DataWarning, match="quota"):
        assert infer(alike, age=age).length.value == approx(FEMALE.length(age))


def test_a_sample_by_length_needs_the_switch():
    with pytest.warns(sr.DataWarning, match="stratified=True"):
        infer(by_length(COUNTS))
    whole, flattened = (infer(each, stratified=True) for each in (COUNTS, by_length(COUNTS)))
    assert flattened.length.value == approx(whole.length.value, rel=0.01)


def test_a_borrowed_curve_widens_the_length_and_hardly_moves_the_ratio():
    own = infer()
    too_long = sr.VonBertalanffy(1.08 * FEMALE.linf, FEMALE.k)
    as_exact, borrowed = (infer(curve=too_long, borrowed_curve=each) for each in (False, True))
    assert borrowed.length.value == as_exact.length.value > 1.05 * own.length.value
    assert borrowed.length.se > 1.1 * as_exact.length.se
    assert borrowed.length_ratio == as_exact.length_ratio
    assert borrowed.length_ratio.value == approx(own.length_ratio.value, rel=0.03)
    assert borrowed.length_ratio.covers(MALE.length(9) / FEMALE.length(9))


def test_doubts_and_refusals():
    with pytest.warns(sr.DataWarning, match="poorly observed"):
        infer(age=1.5)
    with pytest.warns(sr.DataWarning, match="outnumbers"):
        infer(COUNTS.assign(males=COUNTS.males // 5))
    with pytest.raises(sr.NotEstimable, match="units"):
        infer(curve=sr.VonBertalanffy(730, 0.14))
    with pytest.raises(sr.NotEstimable, match="no males"):
        infer(COUNTS.assign(males=0))
    with pytest.raises(sr.InputError, match="growth curve"):
        infer(curve=(73, 0.14))


def test_the_constants_are_the_stored_calibration():
    stored = measured("real_stocks_constants").replace(np.nan, None)
    in_use = [vars(length_at_age.RANDOM), vars(length_at_age.STRATIFIED)]
    assert stored.to_dict("records") == in_use


def test_the_readme_quotes_the_stored_study():
    board, readme = (scores(measured("real_stocks")), (ROOT / "README.md").read_text("utf-8"))
    for method in ("Guess: flatfish or not", "The paper's fit: Linf", "infer_length_at_age"):
        error, _, covers, *_ = board.astype(object).fillna("").loc[method]
        assert f"| {error:.1f}% | {covers}" in readme


class TestRealFish:
    @pytest.fixture(scope="class")
    @classmethod
    def stocks(cls, reference):
        fish = pd.read_csv(reference / "aged_stocks" / "alaska_groundfish.csv.gz")
        return aged_stocks.stocks(fish)

    def test_the_goal_and_the_stored_study(self, stocks):
        found = [infer(c.counts, curve=c.curve, m=c.m, age=c.age).length for c in stocks]
        truth = np.array([case.truth for case in stocks])
        value, lower, upper = np.array([(e.value, e.lower, e.upper) for e in found]).T
        assert len(stocks) == 33 and np.abs(value / truth - 1).mean() <= 0.03
        assert ((lower <= truth) & (truth <= upper)).sum() >= 30
        assert np.median((upper - lower) / 2 / truth) <= 0.08
        stored = measured("real_stocks").query("method == 'infer_length_at_age'")
        assert stored.aged.tolist() == approx(truth, rel=1e-3)
        assert stored.inferred.tolist() == approx(value, rel=0.02)  # its constants are left-out

    def test_with_another_regions_curve(self, stocks):
        covers = []
        for case in stocks:
            for lender in case.elsewhere(stocks):
                with quiet():
                    found = infer(
                        case.counts, curve=lender.curve, m=case.m, age=case.age, borrowed_curve=True
                    )
                covers.append(
                    (found.length.covers(case.truth), found.length_ratio.covers(case.true_ratio))
                )
        assert len(covers) == 50 and (np.mean(covers, axis=0) >= 0.9).all()

    def test_the_years_in_which_the_chapter_says_a_quota_is_caught(self, reference):
        fish = pd.read_csv(reference / "aged_stocks" / "arrowtooth_sex_quotas.csv.gz")
        years = (sr.read_counts(rows) for _, rows in fish.groupby("year"))
        samples = (Classes(c.length, c.females, c.males, 1) for c in years)
        caught = [bool(quota_cautions(sample)) for sample in samples]
        chapter = (ROOT / "notebooks" / "real_fish.ipynb").read_text("utf-8")
        assert f"in {sum(caught)} years of {len(caught)}" in chapter

    def test_a_sample_by_sex_quotas(self, reference):
        counts = sr.read_counts(reference / "aged_stocks" / "arrowtooth_sex_quotas.csv.gz")
        sample = dict(length=counts.length, females=counts.females, males=counts.males)
        stock = sr.species(linf=73, k=0.14, m=0.25, length_at_maturity=40)
        for method, options in [
            (sr.infer_length_at_age, dict(curve=FEMALE, m=0.25, age=9, stratified=True)),
            (sr.fit_growth, dict(stock=stock, f=0.02)),
        ]:
            with pytest.warns(UserWarning):
                assert "quota" in " ".join(method(**sample, **options).cautions)
