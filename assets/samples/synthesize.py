"""Write the synthetic samples. Run it from any folder; the seeds are fixed."""

from pathlib import Path

import numpy as np
import pandas as pd

HERE = Path(__file__).parent


def shoppers(rng: np.random.Generator) -> pd.DataFrame:
    """Five groups, placed so that any horizontal or vertical cut between them crosses one."""
    groups = [(9, 30, 84), (21, 22, 72), (27, 58, 60), (16, 54, 48), (8, 84, 36)]
    points = [rng.normal((visits, basket), (2.1, 7.5), (n, 2)) for visits, basket, n in groups]
    return pd.DataFrame(
        rng.permutation(np.vstack(points)).clip(1).round(1), columns=["Visits a month", "Basket"]
    )


def customers(rng: np.random.Generator, n: int = 2_000) -> pd.DataFrame:
    kind = rng.choice(5, n, p=[0.3, 0.24, 0.2, 0.15, 0.11])

    def around(means: list[float], spread: float) -> np.ndarray:
        return np.array(means)[kind] * rng.lognormal(0, spread, n)

    frame = pd.DataFrame(
        {
            "Customer ID": [f"C{number:05}" for number in range(1, n + 1)],
            "Age": around([26, 43, 66, 33, 54], 0.14).clip(18, 92).round(),
            "Income": around([29e3, 58e3, 36e3, 92e3, 104e3], 0.2).round(-2),
            "Orders a year": around([9, 22, 6, 27, 7], 0.28).round(),
            "Average order": around([32, 61, 55, 88, 145], 0.22).round(2),
            "Years as customer": around([1.5, 6, 10, 2.5, 7], 0.33).round(1),
            "Region": rng.choice(["North", "East", "South", "West"], n),
            "Uses the app": np.where(
                rng.random(n) < np.array([0.85, 0.5, 0.12, 0.9, 0.3])[kind], "yes", "no"
            ),
        }
    )
    frame.loc[rng.random(n) < 0.03, "Income"] = np.nan
    return frame


def machines(rng: np.random.Generator, n: int = 900) -> pd.DataFrame:
    state = rng.choice(8, n, p=np.arange(11, 3, -1) / 60)
    signatures = rng.normal(0, 2.4, (8, 40)) * (rng.random((8, 40)) < 0.3)
    readings = (signatures[state] + rng.normal(size=(n, 40))) * rng.uniform(1, 6, 40)
    columns = [f"Sensor {number:02}" for number in range(1, 41)]
    return pd.DataFrame((readings + rng.uniform(50, 200, 40)).round(1), columns=columns)


def orders(rng: np.random.Generator, n: int = 400) -> pd.DataFrame:
    """A year of order lines from regular, occasional, lapsed and wholesale customers."""
    # Orders in the year, the most pieces on a line, and the last day on which they may order.
    kinds = [(9, 3, 365), (2, 3, 365), (1.5, 3, 150), (5, 30, 365)]
    prices = {"Coffee": 12.5, "Tea": 6.9, "Cocoa": 8.4, "Mug": 9.95, "Filters": 3.2, "Kettle": 24.0}
    lines = []
    for customer, kind in enumerate(rng.choice(4, n, p=[0.24, 0.36, 0.28, 0.12]), 1):
        rate, pieces, last_day = kinds[kind]
        days = rng.integers(0, last_day, 1 + rng.poisson(rate - 1))
        days[0] = rng.integers(last_day - 100, last_day)
        for day in np.unique(days):
            for product in rng.choice(list(prices), rng.integers(1, 4), replace=False):
                quantity = rng.integers(1 + pieces // 3, pieces + 1)
                lines.append((day, f"C{customer:04}", product, quantity))
                if rng.random() < 0.015 and day < 355:
                    lines.append((day + rng.integers(3, 10), f"C{customer:04}", product, -1))
    frame = pd.DataFrame(sorted(lines), columns=["Date", "Customer ID", "Product", "Quantity"])
    frame.insert(0, "Order no", 10_001 + frame.groupby(["Date", "Customer ID"]).ngroup())
    frame.loc[frame["Order no"] % 50 == 0, "Customer ID"] = None  # bought without an account
    frame["Date"] = pd.Timestamp("2025-01-01") + pd.to_timedelta(frame["Date"], "D")
    return frame.assign(**{"Unit price": frame["Product"].map(prices)})


def survey(rng: np.random.Generator, n: int = 600) -> pd.DataFrame:
    """A tram company's survey of content and unhappy commuters, day trippers and students."""
    kind = rng.choice(4, n, p=[0.32, 0.24, 0.26, 0.18])

    def answer(scale: list[str], places: list[float], unsure: float = 0) -> np.ndarray:
        place = rng.normal(np.array(places)[kind], 0.55).round().clip(1, len(scale)).astype(int)
        return np.where(rng.random(n) < unsure, "Don't know", np.array(scale)[place - 1])

    def ticked(shares: list[float]) -> np.ndarray:
        return rng.random(n) < np.array(shares)[kind]

    rating = ["Very dissatisfied", "Dissatisfied", "Neutral", "Satisfied", "Very satisfied"]
    rides = [
        "Less than once a month",
        "Once a month",
        "Once a week",
        "Several times a week",
        "Daily",
    ]
    purposes = {
        "Work": ticked([0.95, 0.95, 0.05, 0.1]),
        "Study": ticked([0.03, 0.03, 0.02, 0.95]),
        "Leisure": ticked([0.3, 0.1, 0.95, 0.7]),
    }
    trips = [", ".join(name for name in purposes if purposes[name][row]) for row in range(n)]
    frame = pd.DataFrame(
        {
            "Punctuality": answer(rating, [4.4, 1.5, 4.0, 3.2], unsure=0.01),
            "Comfort": answer(rating, [4.0, 1.7, 4.4, 3.4]),
            "Fares": answer(rating, [3.9, 2.2, 3.4, 1.4], unsure=0.03),
            "Rides": answer(rides, [4.6, 4.4, 1.7, 4.0]),
            "Travels for": trips,
            "Owns a car": np.where(ticked([0.3, 0.6, 0.8, 0.05]), "x", ""),
            "Ticket": answer(["Single", "Weekly pass", "Annual pass"], [2.9, 2.4, 0.8, 2.0]),
            "Age": answer(["Under 25", "25–39", "40–59", "60+"], [2.5, 2.5, 3.6, 0.8]),
            "Gender": rng.choice(["Female", "Male"], n),
        }
    )
    frame.loc[rng.random(n) < 0.02] = ""  # opened the form and left
    frame.insert(0, "ResponseId", [f"R_{number:04}" for number in range(1, n + 1)])
    frame.insert(1, "Duration (in seconds)", rng.lognormal(5, 0.6, n).round())
    return frame


if __name__ == "__main__":
    for make in (shoppers, customers, machines, orders, survey):
        table = make(np.random.default_rng(0))
        table.to_csv(HERE / f"{make.__name__}.csv", index=False, float_format="%g")
