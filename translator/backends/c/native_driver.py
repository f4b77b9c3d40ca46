"""The C around a model's struct API through which the native engine runs it, a whole batch of records in one call."""

from __future__ import annotations

from collections.abc import Iterator
from string import Template
from typing import assert_never

from syncharts.translator.backends.c.c_types import stdint_type
from syncharts.translator.backends.c.header import TASK_EVENTS
from syncharts.translator.backends.c.records import Record
from syncharts.translator.backends.c.struct_api import StructApi
from syncharts.translator.data.data_types import BOOLEAN, STRING, members_of

MODEL = "model"

_DRIVER = Template("""
#ifdef _WIN32
#define EXPORTED __declspec(dllexport)
#else
#define EXPORTED __attribute__((visibility("default")))
#endif

typedef struct {
    model_machine machine;
    int status;
    unsigned char events[$events + 1];
} run;

EXPORTED size_t run_size(void) { return sizeof(run); }
EXPORTED int run_status(const run *self) { return self->status; }
EXPORTED int run_terminated(const run *self) { return model_terminated(&self->machine); }
EXPORTED const unsigned char *run_events(const run *self) { return self->events; }

EXPORTED int run_reset(run *self)
{
    memset(self, 0, sizeof *self);
    return model_reset(&self->machine);
}

EXPORTED int run_active(const run *self, int *states)
{
    int state, count = 0;
    $active
    return count;
}

/* How many records come before the first that breaks a relation. */
EXPORTED size_t run_allowed(const unsigned char *from, size_t count)
{
    size_t done;
    for (done = 0; done < count; done++, from += $in_size) {
        $relations
    }
    return done;
}

/* How many instants ran before an error. */
EXPORTED size_t run_many(run *self, const unsigned char *from, unsigned char *to, size_t count)
{
    size_t done;
    model_inputs in;
    model_outputs out;
    memset(&out, 0, sizeof out);
    for (done = 0; done < count; done++, from += $in_size, to += $out_size) {
        int status;
        $unpack
        status = model_step(&self->machine, &in, &out);
        if (status) {
            self->status = status;
            break;
        }
        $pack
    }
    return done;
}

/* Whether the same states are active in both. */
static int same_states(const run *one, const run *other)
{
    int state;
    $same_active
    return model_terminated(&one->machine) == model_terminated(&other->machine);
}

typedef size_t (*many_function)(run *, const unsigned char *, unsigned char *, size_t);

/* Repeats one record of inputs, and stops before an instant that fails, or whose outputs are not those `expected`, or
   whose states change. `spare` has room for three copies of `self`, which takes `size` bytes, and a record of outputs.
   Where the state comes back (Brent's cycle detection), whole cycles are left out. */
EXPORTED unsigned long long run_loop(run *self, size_t size, many_function many, const unsigned char *from,
    const unsigned char *expected, int keeps_states, unsigned char *spare, unsigned long long most)
{
    unsigned char *before = spare, *seen = spare + size, *first = spare + 2 * size, *to = spare + 3 * size;
    unsigned long long done = 0, seen_at = 0, span = 1;
    memcpy(seen, self, size);
    memcpy(first, self, size);
    while (done < most) {
        memcpy(before, self, sizeof *self);
        if (!(many ? many(self, from, to, 1) : run_many(self, from, to, 1))
            || (expected && memcmp(to, expected, $out_size)) || (keeps_states && !same_states(self, (run *)first))) {
            memcpy(self, before, sizeof *self);
            break;
        }
        done++;
        if (!memcmp(self, seen, sizeof *self)) {
            done = most - (most - done) % (done - seen_at);
            seen_at = done;
        } else if (done - seen_at == span) {
            memcpy(seen, self, sizeof *self);
            seen_at = done;
            span *= 2;
        }
    }
    return done;
}
""")


def driver_source(instance: StructApi, inputs: Record, outputs: Record) -> str:
    events = [f"{event}_{name}" for name in instance.task_names.values() for event in TASK_EVENTS]
    noted = [f"self->events[{index}] = out.{event};" for index, event in enumerate(events)]
    active = "for (state = 0; state < model_STATES; state++)"
    active += " if (model_is_active(&self->machine, state)) states[count++] = state + 1;"
    same_active = "for (state = 0; state < model_STATES; state++)"
    same_active += " if (!model_is_active(&one->machine, state) != !model_is_active(&other->machine, state)) return 0;"
    return _DRIVER.substitute(
        events=len(events),
        active=active if instance.header.state_names else "",
        same_active=same_active if instance.header.state_names else "",
        in_size=inputs.size,
        out_size=outputs.size,
        relations="\n".join(_relations(instance, inputs)),
        unpack="\n".join(_unpack(instance, inputs)),
        pack="\n".join([*_pack(instance, outputs), *noted]),
    )


def _relations(instance: StructApi, inputs: Record) -> Iterator[str]:
    """C that leaves the loop if the record at `from` breaks a relation."""
    present = {signal: f"(from[{index}] != 0)" for index, signal in enumerate(inputs.signals)}
    for relation in instance.code.interface.relations:
        terms = [present[signal] for signal in relation.signals]
        match relation.kind:
            case "#":
                yield f"if ({' + '.join(terms)} > 1) break;"
            case "=>":
                yield f"if ({' > '.join(terms)}) break;"
            case _:
                assert_never(relation.kind)


def _unpack(instance: StructApi, inputs: Record) -> Iterator[str]:
    """C that fills the struct `in` from the record at `from`."""
    for index, signal in enumerate(inputs.signals):
        yield f"in.has_{instance.signal_names[signal]} = from[{index}] != 0;"
    for signal, offset in inputs.offsets():
        value = f"in.value_{instance.signal_names[signal]}"
        if signal.type == STRING:
            yield f"{value} = (const char *)from + {offset};"
        elif signal.type == BOOLEAN:
            yield f"{value} = from[{offset}] != 0;"
        elif signal.type and members_of(signal.type):  # the size of a C enum is the compiler's choice
            yield f"{{ {stdint_type(signal.type)} at; memcpy(&at, from + {offset}, sizeof at); {value} = at; }}"
        else:
            yield f"memcpy(&{value}, from + {offset}, sizeof {value});"


def _pack(instance: StructApi, outputs: Record) -> Iterator[str]:
    """C that writes the struct `out` as the record at `to`. The value of an absent signal is zero."""
    for index, signal in enumerate(outputs.signals):
        yield f"to[{index}] = out.has_{instance.signal_names[signal]};"
    for signal, offset in outputs.offsets():
        present, value = (f"out.{part}_{instance.signal_names[signal]}" for part in ("has", "value"))
        if signal.type == STRING:
            yield f'strcpy((char *)to + {offset}, {present} ? {value} : "");'
        elif signal.type and members_of(signal.type):
            position = f"{stdint_type(signal.type)} at = {present} ? {value} : 0;"
            yield f"{{ {position} memcpy(to + {offset}, &at, sizeof at); }}"
        else:
            yield f"if (!{present}) {value} = 0;"
            yield f"memcpy(to + {offset}, &{value}, sizeof {value});"
