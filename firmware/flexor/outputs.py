"""Servos, H-bridge motors and plain pins, as the board's profile lays them out."""

import machine
import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_SERVO_HZ = const(50)
_MOTOR_HZ = const(20_000)


class _Output:
    """Follows a velocity in thousandths of full speed, changing it no faster than its ramp."""

    def __init__(self, setup: "Any", names: list[str], hop_us: int) -> None:
        self.directions = [
            any(part in setup["forward"] for part in name.split("+"))
            - any(part in setup["backward"] for part in name.split("+"))
            for name in names
        ]
        self.step = max(hop_us // setup["ramp_ms"], 1) if setup.get("ramp_ms") else 2000
        self.velocity = 0

    def move(self, velocity: int) -> None:
        """Apply `velocity` for one hop."""
        raise NotImplementedError

    def place(self) -> int:
        """In thousandths of its range. Only a servo knows."""
        return 500


class _Servo(_Output):
    """Stopped, it holds its place. It gets no pulse until it first moves: a reset jerks nothing."""

    def __init__(self, setup: "Any", names: list[str], hop_us: int) -> None:
        super().__init__(setup, names, hop_us)
        pwm = machine.PWM(machine.Pin(setup["pins"][0]), freq=_SERVO_HZ, duty_u16=0)
        stride_ns = min(setup["speed_us_s"] * (hop_us // 100) // 10, 1_000_000)  # at full speed
        self._fixed = stride_ns, 1000 * setup["min_us"], 1000 * setup["max_us"], pwm.duty_ns
        self._pulse_ns = 1000 * setup["start_us"]

    @micropython.native
    def move(self, velocity: int) -> None:
        if velocity:
            stride_ns, least_ns, most_ns, set_pulse = self._fixed
            pulse_ns = self._pulse_ns + velocity * stride_ns // 1000
            if pulse_ns < least_ns:
                pulse_ns = least_ns
            elif pulse_ns > most_ns:
                pulse_ns = most_ns
            self._pulse_ns = pulse_ns
            set_pulse(pulse_ns)

    def place(self) -> int:
        _, least_ns, most_ns, _ = self._fixed
        return int((self._pulse_ns - least_ns) // max((most_ns - least_ns) // 1000, 1))


class _Motor(_Output):
    def __init__(self, setup: "Any", names: list[str], hop_us: int) -> None:
        super().__init__(setup, names, hop_us)
        self._pwms = [
            machine.PWM(machine.Pin(pin), freq=_MOTOR_HZ, duty_u16=0) for pin in setup["pins"]
        ]
        self._full_duty = 65535 * setup["max_percent"] // 100

    def move(self, velocity: int) -> None:
        duty = velocity * self._full_duty // 1000
        backward = int(duty < 0)
        self._pwms[1 - backward].duty_u16(0)  # first, so that both sides are never on
        self._pwms[backward].duty_u16(abs(duty))


class _Switch(_Output):
    def __init__(self, setup: "Any", names: list[str], hop_us: int) -> None:
        super().__init__(setup, names, hop_us)
        self._pin = machine.Pin(setup["pins"][0], machine.Pin.OUT, value=0)

    def move(self, velocity: int) -> None:
        self._pin.value(velocity > 0)


_KINDS = {"servo": _Servo, "motor": _Motor, "pin": _Switch}


class Outputs:
    def __init__(self, setups: "Any", names: list[str], hop_us: int) -> None:
        self.all = [_KINDS[setup["kind"]](setup, names, hop_us) for setup in setups]

    @micropython.native
    def drive(self, motion: int, speed: int) -> None:
        """Follow a decision for one hop. No decision stops everything at once, with no ramp.

        The weakest contraction still counts as a speed of 1, so that it switches a pin on.
        """
        if motion < 0:
            self.stop()
            return
        for output in self.all:
            direction = output.directions[motion]
            velocity = output.velocity
            if direction or velocity:
                target, step = direction * (speed or 1), output.step
                if target > velocity + step:
                    target = velocity + step
                elif target < velocity - step:
                    target = velocity - step
                output.velocity = target
                output.move(target)

    def stop(self) -> None:
        for output in self.all:
            if output.velocity:
                output.velocity = 0
                output.move(0)
