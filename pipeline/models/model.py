"""What makes a formula a model that tests can be compared with."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

from pipeline.models.conditions import Condition, any_test


@dataclass(frozen=True)
class Model:
    """A formula whose arguments are named after columns of `specimens`.

    An argument with a default is optional, and keyword-only arguments are constants.
    """

    name: str
    function: Callable[..., Any]
    subject: str
    title: str = ""
    """What people call it."""
    source: str = ""
    quantity: str = "f_15_N"
    applies: Condition = any_test
    """Which specimens it is about."""
    valid: Condition = any_test
    """Its range of validity."""
    level: Literal["mean", "characteristic"] = "mean"
    also_needs: tuple[str, ...] = ()
    """Columns that `applies` cannot do without."""
    constants: dict[str, Any] = field(default_factory=dict)
    mode_column: str | None = None
    """For a function that returns failure modes: the column that picks one. By default the least governs."""
    checked: bool = True
    """Whether it was checked against printed numbers."""
    counts: tuple[str, ...] = ()
    """For a formula of one fastener or shear plane: the columns of counts that multiply it."""
    columns: dict[str, str] = field(default_factory=dict)
    """The arguments that take a column of another name."""
    timber_must_fail: bool = False
    """Whether a test in which the screw broke says nothing on it."""
    judged_by_load: bool = False
    """Whether it is ranked under pure load apart from combined load."""
    for_cyclic_tests: bool = False

    def arguments(self) -> tuple[list[str], dict[str, Any]]:
        """The columns that it needs, and the optional ones with their defaults."""
        parameters = [
            parameter
            for parameter in inspect.signature(self.function).parameters.values()
            if parameter.name not in self.constants
            and (parameter.kind is not parameter.KEYWORD_ONLY or parameter.default is parameter.empty)
        ]
        needed = [parameter.name for parameter in parameters if parameter.default is parameter.empty]
        return needed, {
            parameter.name: parameter.default for parameter in parameters if parameter.name not in needed
        }
