"""Hide one sex's ages in real stocks, and infer its length: ``make real-stocks``.

Only estimates are stored. The fish belong to NOAA and to the Marine Institute.
"""

import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import aged_stocks
import calibration
import numpy as np
import pandas as pd
import sexratio as sr
from project import ROOT
from sexratio.book.measured import scores
from sexratio.methods.growth.length_at_age import RANDOM, STRATIFIED
from tqdm import tqdm

RESULTS = ROOT / "book" / "results"
LINF, AND_M = ["male.linf"], ["male.linf", "male.m"]


def hush():
    for kind in (sr.FitWarning, sr.DataWarning):
        warnings.simplefilter("ignore", kind)


def model_fit(case, stock, estimate, **changes):
    """Return the male length at age, from the profile interval of Linf, and the fit."""
    fit = sr.fit_growth(**case.model_sample() | changes, stock=stock, estimate=estimate)
    linf = fit.estimates["male.linf"]
    value, lower, upper = (
        stock.mean_length(replace(stock.male, linf=each), case.age)
        for each in (linf.value, linf.lower, linf.upper)
    )
    return sr.Estimate(value, (upper - lower) / 3.92, lower, upper), fit


def infer(case, **changes):
    given = dict(known=case.known, curve=case.curve, m=case.m, age=case.age, width=1)
    return sr.infer_length_at_age(case.counts.index, **case.counts, **given | changes)


def row(case, method, found, cautioned=None):
    limits = (found.lower, found.upper) if isinstance(found, sr.Estimate) else (None, None)
    return dict(
        species=case.species, region=case.region, method=method, age=case.age,
        known=case.known_length, aged=case.truth, inferred=float(found), lower=limits[0],
        upper=limits[1], cautioned=cautioned,
    )  # fmt: skip


def model_rows(case):
    for method, stock, estimate in [
        ("The paper's fit: Linf", case.papers_stock(), LINF),
        ("The paper's fit: Linf and M", case.papers_stock(), AND_M),
        ("The same, on a scaled grid", case.papers_stock(scaled=True), AND_M),
        ("Spread as a CV: Linf", case.stock(), LINF),
        ("Spread as a CV: Linf and M", case.stock(), AND_M),
    ]:
        found, fit = model_fit(case, stock, estimate)
        yield row(case, method, found, bool(fit.cautions))


def mortality_and_causes(case):
    """Set what the ages say beside `cohort_mortality` and `compare_explanations`."""
    by_age = pd.crosstab(case.aged.age, case.aged.sex)
    by_age = by_age.reindex(np.arange(by_age.sum(axis=1).idxmax() + 1, by_age.index[-1] + 1))
    by_age = by_age.fillna(0)
    slope = sr.cohort_mortality(by_age.index, females=by_age.F, males=by_age.M).difference
    z = {sex: 1 / np.average(by_age.index - by_age.index[0], weights=by_age[sex]) for sex in "FM"}
    fitted_m = model_fit(case, case.stock(), AND_M)[1].estimates["male.m"].value
    verdicts = {
        name: "; ".join(
            sr.compare_explanations(
                **case.model_sample(), stock=case.stock(), sex="male", flexible=flexible
            ).contenders
        )
        for name, flexible in [("rigid", False), ("flexible", True)]
    }
    return dict(
        species=case.species, region=case.region, size_ratio=case.truth / case.known_length,
        from_mean_ages=np.log1p(z["M"]) - np.log1p(z["F"]), cohort=slope.value,
        cohort_lower=slope.lower, cohort_upper=slope.upper, from_lengths=fitted_m - case.m,
        **verdicts,
    )  # fmt: skip


def error_budget(case):
    """Return how far each input moves each method's answer, as half its range."""

    def model(f=0.3, **inputs):
        return model_fit(case, case.stock(**inputs), LINF, f=f * case.m, starts=1)[0]

    def scaled(factor):
        return replace(case, aged=case.aged.assign(length_cm=factor * case.aged.length_cm))

    def matching(stratified):
        constants = replace(STRATIFIED if stratified else RANDOM, error=0)
        return {
            "Sampling": calibration.estimate(case, constants),
            "M": [infer(case, stratified=stratified, m=n * case.m).length for n in (2 / 3, 1.5)],
            "Curve": [infer(scaled(n), stratified=stratified).length for n in (0.97, 1.03)],
        }

    methods = {
        "Model fit of Linf": {
            "Sampling": model(),
            "F": [model(f=n) for n in (0, 1)],
            "M": [model(m=n) for n in (2 / 3, 1.5)],
            "Maturity": [model(maturity=n) for n in (0.85, 1.15)],
            "Spread of growth": [model(cv=n) for n in (0.07, 0.13)],
            "Curve": [
                model_fit(s, s.stock(), LINF, starts=1)[0] for s in map(scaled, (0.97, 1.03))
            ],
        },
        "Matching, random sample": matching(False),
        "Matching, stratified": matching(True),
    }
    for method, inputs in methods.items():
        for name, ends in inputs.items():
            low, high = (ends.lower, ends.upper) if name == "Sampling" else map(float, ends)
            yield dict(method=method, input=name, shift=abs(high - low) / 2 / case.truth)


def slow_work(case):
    return (
        calibration.trials(case),
        list(model_rows(case)),
        mortality_and_causes(case),
        list(error_budget(case)),
    )


def left_out(case, tried, stratified):
    """Infer with constants that were set without this species."""
    return calibration.estimate(case, calibration.calibrated(tried, stratified, case.species))


def matching_rows(stocks, tried):
    """Score whatever is calibrated with the stock's own species left out."""
    for case in stocks:
        others = [each for each in stocks if each.species != case.species]
        guides = {
            "Guess: a fixed ratio": others,
            "Guess: flatfish or not": [e for e in others if e.is_flatfish == case.is_flatfish],
            "Guess: the species elsewhere": case.elsewhere(stocks),
        }
        for guess, known in guides.items():
            if known:
                ratio = np.mean([each.true_ratio for each in known])
                yield row(case, guess, ratio * case.known_length)
        yield row(case, "Plain quantile matching", calibration.matcher(case).match(0).length)
        for stratified in (True, False):
            found = left_out(case, tried, stratified)
            cautioned = bool(infer(case, stratified=stratified).cautions)
            name = "infer_length_at_age, stratified" if stratified else "infer_length_at_age"
            yield row(case, name, found, cautioned)


def borrowers(stocks):
    """Every stock with a curve that is not its own."""
    return {
        "Other years": [half for case in stocks for half in case.years_apart()],
        "Another region": [
            replace(case, borrowed=lender.curve)
            for case in stocks
            for lender in case.elsewhere(stocks)
        ],
    }


def borrowed_rows(by_source, tried):
    """Score the length with each interval, and the ratio, which is stored as a length too."""
    everyone = sum(by_source.values(), [])
    constants = {
        species: calibration.with_curve_error(
            calibration.calibrated(tried, False, species), everyone, without=species
        )
        for species in tried.species.unique()
    }
    for source, cases in by_source.items():
        for case in cases:
            used = constants[case.species]
            match = calibration.matched(case, used)
            curve_over_truth = case.known_length / case.own_curve.length(case.age)
            found = {
                "length, curve taken as exact": used.estimate(match, 0.95),
                "length, curve said to be borrowed": used.estimate(match, 0.95, True),
                "ratio of the lengths": used.ratio(match, float(curve_over_truth), 0.95),
            }
            cautioned = bool(infer(case).cautions)
            for name, estimate in found.items():
                yield row(case, f"{source}: {name}", estimate, cautioned)


def harder_tests(stocks, tried, alaska):
    irish = aged_stocks.aged(aged_stocks.survey("irish_groundfish")).assign(region="Ireland")
    irish = aged_stocks.stocks(irish)
    by_length = [case.stratified() for case in stocks]
    tests = {
        "Females inferred from males": ([replace(c, known="male") for c in stocks], False),
        "At the median female age": ([replace(c, percentile=50) for c in stocks], False),
        "At the 95th percentile of age": ([replace(c, percentile=95) for c in stocks], False),
        "Sexed fish from other hauls": ([c.hauls_apart() for c in stocks], False),
        "Alaskan stocks of 200 to 949 fish": (aged_stocks.stocks(alaska, 200, 950), False),
        "Chosen by length, switch off": (by_length, False),
        "Chosen by length, switch on": (by_length, True),
        "The same, females from males": ([replace(c, known="male") for c in by_length], True),
        "Irish survey, switch on": (irish, True),
        "Irish survey, switch off": (irish, False),
    }
    for test, (cases, stratified) in tests.items():
        for case in cases:
            found = left_out(case, tried, stratified)
            yield row(case, test, found, bool(infer(case, stratified=stratified).cautions))


def steps(case):
    """The few totals from which a reader can follow one stock's match by hand."""
    fish = case.counts.sum()
    matcher = calibration.matcher(case)
    longer = 1 - matcher.match(0).share
    return dict(
        species=case.species, region=case.region, **fish, age=case.age, **vars(case.curve),
        longer=longer, plain=matcher.match(0).length, adjusted=infer(case).length.value,
        lower=infer(case).length.lower, upper=infer(case).length.upper, aged=case.truth,
    )  # fmt: skip


def store(name, rows):
    table = pd.DataFrame(rows)
    table.to_csv(RESULTS / f"{name}.csv", index=False, lineterminator="\n", float_format="%.5g")
    return table


def main():
    hush()
    alaska = aged_stocks.aged(aged_stocks.survey("alaska_groundfish"))
    stocks = aged_stocks.stocks(alaska)
    with ProcessPoolExecutor(initializer=hush) as pool:
        done = tqdm(pool.map(slow_work, stocks), "Stocks", len(stocks))
        tried, models, causes, budget = zip(*done, strict=True)
    tried = pd.concat(tried)
    by_source = borrowers(stocks)
    constants = [
        calibration.with_curve_error(
            calibration.calibrated(tried, stratified), sum(by_source.values(), [])
        )
        for stratified in (False, True)
    ]
    print(store("real_stocks_constants", map(vars, constants)))
    borrowed = store("real_stocks_borrowed", borrowed_rows(by_source, tried))
    store("real_stocks_steps", map(steps, stocks))
    store("real_stocks_causes", causes)
    budget = pd.DataFrame(sum(budget, [])).groupby(["method", "input"], sort=False)
    store("real_stocks_budget", budget["shift"].median().reset_index())
    lengths = store("real_stocks", [*sum(models, []), *matching_rows(stocks, tried)])
    harder = store("real_stocks_harder", harder_tests(stocks, tried, alaska))
    print(scores(pd.concat([lengths, harder, borrowed])).round(1).to_string())


if __name__ == "__main__":
    main()
