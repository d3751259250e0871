"""Models that every export of the rules as code is tried on."""

from tests.examples import awkward, customers

MIXED = ("Age", "Income", "Region", "Uses the app")
MODELS = {
    "customers": lambda: customers(missing="median"),
    "categories": lambda: customers(12, columns=MIXED, missing="median"),
    "skipping": lambda: customers(12, columns=MIXED, missing="skip"),
    "one segment": lambda: customers(1, missing="median"),
    "one segment, skipping": lambda: customers(1, missing="skip"),
    "awkward": awkward,
    "awkward, skipping": lambda: awkward("skip"),
}
