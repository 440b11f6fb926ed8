"""Flexor's firmware. A sample passes through these files, in this order:

    sampler → conditioning → features → methods/* → decision → outputs

`pipeline` joins the four in the middle, which know no hardware, and `controller` runs the whole.
`model` and `store` hold the tables; `link` and `server` talk to the host.

Viper loads a negative word differently on ARM and on a 64-bit host. So every stored word is read
as unsigned, and a signed value is stored with a bias or sign-extended by hand.

`Controller` and `serve` are the public API.
"""

from .controller import Controller
from .server import serve

__all__ = ["Controller", "serve"]
