"""The tables that ship with the app."""

from dataclasses import dataclass
from pathlib import Path

from explainer.utils.paths import ASSETS


@dataclass(frozen=True)
class SampleTable:
    file: str
    k: int  # the initial k in the app
    about: str

    @property
    def path(self) -> Path:
        return ASSETS / "samples" / self.file


TEACHING_SAMPLE = "Shoppers"
SAMPLES = {
    TEACHING_SAMPLE: SampleTable("shoppers.csv", 5, "Synthetic, and easy to plot."),
    "Penguins": SampleTable(
        "penguins.csv", 3, "Palmer penguins, by Kristen Gorman and Palmer Station LTER (CC0)."
    ),
    "Customers": SampleTable("customers.csv", 5, "Synthetic, with an ID, categories and blanks."),
    "Machines": SampleTable("machines.csv", 8, "Synthetic. A wide table of sensor readings."),
    "Survey": SampleTable("survey.csv", 4, "Synthetic. Tram riders' answers, in words."),
    "Orders": SampleTable("orders.csv", 4, "Synthetic. A shop's order lines, to roll up."),
}
