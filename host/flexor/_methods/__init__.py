"""The registry of methods. Each has `tables` to train it, and `twin` to run it."""

from flexor._methods.bank import twin as bank
from flexor._methods.iav import twin as iav
from flexor._methods.method import Method

METHODS = {
    "bank": Method("flexor._methods.bank.tables", bank.Evidence, rule="tracking"),
    "iav": Method("flexor._methods.iav.tables", iav.Evidence, rule="stopping"),
}
