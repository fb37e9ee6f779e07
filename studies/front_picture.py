"""Draw the picture on the front page and in the README: ``python studies/front_picture.py``."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import sexratio as sr
from sexratio.book import figures

harvest, age, length = figures.panels(1, 3, height=2.5, sharey=True)

harvest.bar(["before", "after"], [800 / 1400, 1800 / 2000], 0.55, color=figures.FEMALE)
harvest.set(title="With a harvest", xlabel="Pheasants, around a hunt", ylabel="Proportion female")

ages = np.linspace(0, 10, 50)
odds = sr.ratio_at_age(ages, z_female=0.3, z_male=0.5)
age.plot(ages, odds / (1 + odds), color=figures.FEMALE)
age.set(title="With age", xlabel="Age (years), in a model")

scenario = sr.load_data("hake_scenarios").query("scenario == 5").set_index("parameter").value
hake = sr.equilibrium(sr.HAKE.changed(scenario.to_dict()), f=0.99).by_length
length.plot(hake.proportion_female.loc[15:85], color=figures.FEMALE)
length.set(title="With length", xlabel="Length (cm), in a hake model", ylim=(0, 1.03))

for ax in (harvest, age, length):
    figures.guide(ax, y=0.5)
plt.savefig(Path(__file__).parents[1] / "book" / "patterns.png", dpi=150)
