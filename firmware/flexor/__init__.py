"""Flexor's firmware. A sample passes through these files, in this order:

    conditioning → features → methods/* → decision

`pipeline` joins them. `model` and `store` hold the tables; `link` and `server` talk to the host.

Viper loads a negative word differently on ARM and on a 64-bit host. So every stored word is read
as unsigned, and a signed value is stored with a bias or sign-extended by hand.
"""
