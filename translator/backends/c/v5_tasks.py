"""Tasks as Esterel v5 shows them: an `__ExecStatus` for each `exec`, which the user reads after each reaction.

A task gets pointers to copies of its reference arguments, and the copies go back when its return signal comes.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import assert_never

from syncharts.translator.backends.c.c_text import function
from syncharts.translator.backends.c.c_wrapping import received
from syncharts.translator.backends.c.dialect import Dialect, identifiers
from syncharts.translator.data.data_types import BOOLEAN, STRING
from syncharts.translator.flow.flow_graph import TaskSite, TaskStep

_STATUS_TYPE = """
#if !defined(__EXEC_STATUS_H_LOADED) && !defined(SYNCHARTS_EXEC_STATUS)
#define SYNCHARTS_EXEC_STATUS
typedef struct {
    unsigned int start : 1, kill : 1, active : 1, suspended : 1, prev_active : 1, prev_suspended : 1;
    unsigned int exec_index, task_exec_index;
    void (*pStart)();
    int (*pRet)();
} __ExecStatus;
#endif"""

_FLAGS = ("start", "kill", "active", "suspended", "prev_active", "prev_suspended")


class ExecStatuses:
    """The C for a model's tasks: their storage, their status records, and the statements that update those."""

    def __init__(self, dialect: Dialect) -> None:
        self._dialect = dialect
        fresh, model = dialect.namer.fresh, dialect.name
        self._statuses = {task: fresh(f"{model}_exec_status_{name}") for task, name in dialect.task_names.items()}
        self._started = {task: fresh(f"{model}_started_{name}") for task, name in dialect.task_names.items()}
        self._resumed = {task: fresh(f"{model}_resumed_{name}") for task, name in dialect.task_names.items()}
        self._arguments = {
            task: [
                (kind, fresh(f"{model}_argument_{name}"))
                for kind in (*task.call.procedure.references, *task.call.procedure.parameters)
            ]
            for task, name in dialect.task_names.items()
        }

    def storage(self) -> Iterator[str]:
        if self._statuses:
            yield _STATUS_TYPE
        for task, status in self._statuses.items():
            yield from (
                "",
                f"extern __ExecStatus {status};",
                f"static uint8_t {self._started[task]}, {self._resumed[task]};",
            )
            yield from ("static " + self._dialect.member(kind, name) for kind, name in self._arguments[task])

    def definitions(self) -> Iterator[str]:
        dialect, model = self._dialect, self._dialect.name
        declared = dict.fromkeys(
            item.name for item in (*dialect.code.interface.tasks, *(t.call.procedure for t in self._statuses))
        )
        by_task: dict[str, list[str]] = {name: [] for name in declared}
        for index, (task, status) in enumerate(self._statuses.items()):
            starter, lines = self._starter(task)
            returner = dialect.signal_names.get(task.signal)
            # A cast by way of this type draws no warning.
            returning = f"(int (*)())(void (*)(void)){model}_I_{returner}" if returner else "0"
            siblings = by_task[task.call.procedure.name]
            fields = [*("0" for _ in _FLAGS), index, len(siblings), f"(void (*)())(void (*)(void)){starter}", returning]
            yield from (*lines, "", f"__ExecStatus {status} = {{{', '.join(map(str, fields))}}};")
            siblings.append(status)
        if not self._statuses:
            yield from function(f"int {model}_number_of_execs(void)", ["return 0;"])
            return
        groups = {f"_of_{name}": found for name, found in zip(identifiers(by_task), by_task.values(), strict=True)}
        for suffix, statuses in ({"": list(self._statuses.values())} | groups).items():
            pointers = "".join(f"&{status}, " for status in statuses)
            yield from ("", f"__ExecStatus *{model}_exec_status_array{suffix}[] = {{{pointers}0}};")
            yield from function(f"int {model}_number_of_execs{suffix}(void)", [f"return {len(statuses)};"])

    def _starter(self, task: TaskSite) -> tuple[str, list[str]]:
        """The name and definition of the status's `pStart`, which calls the user's function on the arguments."""
        dialect, references = self._dialect, len(task.call.references)
        name, start = (
            dialect.namer.fresh(f"{dialect.name}_start_{dialect.task_names[task]}"),
            dialect.namer.fresh("start"),
        )
        parameters = ", ".join(dialect.parameter_types(task.call.procedure)) or "void"
        given = [
            "&" * (index < references and kind != STRING) + held
            for index, (kind, held) in enumerate(self._arguments[task])
        ]
        return name, function(f"static void {name}(void (*{start})({parameters}))", [f"{start}({', '.join(given)});"])

    def reset(self) -> list[str]:
        return [" = ".join(f"{status}.{flag}" for flag in _FLAGS) + " = 0;" for status in self._statuses.values()]

    def open_instant(self) -> list[str]:
        """C that lowers last instant's flags. A model that has terminated has no task step that would do so."""
        return [
            f"{status}.kill = {status}.prev_active = {status}.prev_suspended = 0;" for status in self._statuses.values()
        ]

    def step(self, step: TaskStep, arguments: Sequence[str]) -> list[str]:
        task, dialect = step.task, self._dialect
        started, resumed, location = self._started[task], self._resumed[task], task.call.location
        references = [dialect.places[variable] for variable in task.call.references]
        match step.kind:
            case "start":
                copies = zip(self._arguments[task], [*references, *arguments], strict=True)
                return [
                    *(dialect.store(kind, name, value, location) for (kind, name), value in copies),
                    f"{started} = 1;",
                ]
            case "resume":
                return [f"{resumed} = 1;"]
            case "return":
                results = zip(self._arguments[task], references, strict=False)
                return [
                    dialect.store(kind, place, self._result(kind, name), location) for (kind, name), place in results
                ]
            case "end":
                return self._close_instant(task, arguments)
            case _:
                assert_never(step.kind)

    def _result(self, type_name: str, name: str) -> str:
        """What a task has left in a reference, as a value of its type."""
        dialect = self._dialect
        return f"{name} != 0" if type_name == BOOLEAN else received(dialect, name, type_name, dialect.type(type_name))

    def _close_instant(self, task: TaskSite, arguments: Sequence[str]) -> list[str]:
        """C that sets the flags of the task's status from what control did in this instant."""
        started, resumed = self._started[task], self._resumed[task]
        close = self._dialect.helper(
            "close_task",
            "void $name(__ExecStatus *task, int started, int resumed, int rests, int returned)",
            "task->prev_active = task->active;",
            "task->prev_suspended = task->suspended;",
            "task->kill = task->active && !returned && (started || !rests);",
            "task->start = rests && started;",
            "task->suspended = rests && !started && !resumed;",
            "task->active = rests != 0;",
        )
        return [
            f"{close}(&{self._statuses[task]}, {', '.join([started, resumed, *arguments])});",
            f"{started} = {resumed} = 0;",
        ]
