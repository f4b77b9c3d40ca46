"""What the two C interfaces make of sized integers, enums, constants and the period."""

import pytest

import syncharts
from tests.support.c_programs import build_and_run, check_quietly, write
from tests.support.tools import needs

pytestmark = needs("cc", "c++")

PUMP = """module Pump:
period 2500 us;
type Mode = enum {OFF, ECO, QUICK};
constant Limit = 200 + 50 : uint8, Mask = 0xFFFF0000 : uint32, Low = -2147483648 : integer, Less = -3 : int4,
  Gain = 0.5 * 3.0 : double, Start = ECO : Mode, Fast = true : boolean, Label = "a*/b" : string,
  Outside : uint3, Derived = Outside + 1 : integer;
function pick(Mode) : Mode;
procedure fill(Mode, int5, uint8)(uint32);
task Work(Mode, uint3)(Mode);
input Set : Mode, Level : uint3;
return Done;
sensor Heat : int12, Dial : Mode;
output Now : Mode, Sum : integer, Byte : uint8, Picked : Mode, Filled : integer, Worked : integer;
var byte : uint8, m : Mode, n : int5, w : Mode, k : uint3 in
  loop
    byte += Limit;
    emit Now(?Set); emit Sum(?Level * 10000 + Heat + integer(Dial) + Derived * 100000); emit Byte(byte);
    emit Picked(pick(?Set));
    call fill(m, n, byte)(Mask); emit Filled(integer(m) * 100 + n);
    pause
  end
||
  exec Work(w, k)(QUICK) return Done; emit Worked(integer(w) * 100 + k)
end
end module"""

PUMP_STRUCT = r"""
#include <stdio.h>
#include "Pump.h"
uint8_t Pump_host_Outside(void *context) { (void)context; return 9; }
Pump_Mode Pump_host_pick(void *context, Pump_Mode m) { (void)context; return (Pump_Mode)(m + 2); }
void Pump_host_fill(void *context, Pump_Mode *m, int8_t *n, uint8_t *byte, uint32_t mask)
{ (void)context; *m = (Pump_Mode)3; *n = 17; *byte = (uint8_t)(*byte + (mask >> 31)); }
int main(void) {
    Pump_machine pump;
    Pump_inputs in = {0};
    Pump_outputs out;
    Pump_reset(&pump);
    in.has_Set = in.has_Level = true;
    in.value_Level = 14; in.value_Heat = 4095; in.value_Dial = (Pump_Mode)-1;
    in.result1_Done = (Pump_Mode)7; in.result2_Done = 255;
    for (int i = 0; i < 2; i++) {
        in.value_Set = i ? Pump_Mode_ECO : (Pump_Mode)258;
        in.has_Done = i;
        Pump_step(&pump, &in, &out);
        printf("%d %d %d %d %d\n", out.value_Now, out.value_Sum, out.value_Byte, out.value_Picked, out.value_Filled);
        printf("%d\n", i ? out.value_Worked : (int)out.argument3_Done);
    }
    return 0;
}
"""
PUMP_HOST = """
int Outside = 9;
int pick(int m) { return m + 2; }
void fill(int *m, int *n, int *byte, unsigned mask) { *m = 3; *n = 17; *byte += 256 + (int)(mask >> 31); }
void Work(int *m, int *k, int mode) { *m = 5 + mode; *k = 255; }
"""
PUMP_V5 = r"""
#include <stdio.h>
#include "Pump.c"
#include "host.c"
static int now, sum, byte, picked, filled, worked = 2;
int Pump_S_Heat(void) { return 4095; }
int Pump_S_Dial(void) { return -1; }
void Pump_O_Now(int value) { now = value; }
void Pump_O_Sum(int value) { sum = value; }
void Pump_O_Byte(int value) { byte = value; }
void Pump_O_Picked(int value) { picked = value; }
void Pump_O_Filled(int value) { filled = value; }
void Pump_O_Worked(int value) { worked = value; }
int main(void) {
    Pump_reset();
    for (int i = 0; i < 2; i++) {
        Pump_I_Set(i ? 1 : 258); Pump_I_Level(14);
        if (i) Pump_I_Done();
        Pump();
        if (Pump_exec_status_Done.start) Pump_exec_status_Done.pStart(Work);
        printf("%d %d %d %d %d\n%d\n", now, sum, byte, picked, filled, worked);
    }
    return 0;
}
"""


@pytest.mark.parametrize(("api", "main"), [("struct", PUMP_STRUCT), ("v5", PUMP_V5)], ids=["struct", "v5"])
def test_what_comes_from_c_is_brought_into_its_type(tmp_path, api, main):
    write(tmp_path, syncharts.loads(PUMP).generate("c", api=api) | {"main.c": main, "host.c": PUMP_HOST})
    (tmp_path / "Pump.h").touch()
    printed = build_and_run(tmp_path, "main.c", *["Pump.c"] * (api == "struct"))
    assert printed.splitlines() == ["0 259999 250 2 -15", "2", "1 259999 245 0 -15", "7"]
    check_quietly(tmp_path, "Pump.c")


@pytest.mark.parametrize("engine", ["reference", "python", "native"])
def test_the_simulators_take_the_same_host_code(tmp_path, engine):
    write(tmp_path, {"host.c": PUMP_HOST})
    simulator = syncharts.loads(PUMP).simulator(engine, host=tmp_path / "host.c")
    first, second = simulator.run([{"Level": 6, "Heat": -1}, {"Set": "ECO", "Done": True}])
    assert first == {"Now": "OFF", "Sum": 259999, "Byte": 250, "Picked": "QUICK", "Filled": -15}
    assert second == {"Now": "ECO", "Sum": 259999, "Byte": 245, "Picked": "OFF", "Filled": -15, "Worked": 7}


@needs("node")
def test_the_legs_of_a_round_trip_carry_enums_and_sized_integers(tmp_path):
    write(tmp_path, {"host.c": PUMP_HOST})
    verdicts = syncharts.loads(PUMP).roundtrip(host=tmp_path / "host.c", budget=400_000)
    found = {verdict.claim: verdict.status for verdict in verdicts}
    assert [found[leg] for leg in ("C", "C, v5 API", "JavaScript")] == ["tested"] * 3, verdicts


def printed_by(folder, model, statements):
    files = model.generate("c")
    write(folder, {**files, "main.c": f'#include <stdio.h>\n#include "M.h"\nint main(void) {{ {statements} }}\n'})
    check_quietly(folder, "M.c")
    return build_and_run(folder, "main.c")


def test_the_header_has_the_constants_and_the_period(tmp_path):
    model = syncharts.loads(PUMP.replace("module Pump", "module M"))
    statements = """
        #if defined M_CONST_Derived || defined M_CONST_Outside || defined M_PERIOD_MS
        #error
        #endif
        printf("%lu %lu", M_PERIOD_NS, M_PERIOD_US);
        printf(" %d %x %d %d", M_CONST_Limit, M_CONST_Mask, M_CONST_Low, -M_CONST_Less);
        printf(" %g %d %d %s", M_CONST_Gain, M_CONST_Start, M_CONST_Fast, M_CONST_Label);"""
    assert printed_by(tmp_path, model, statements) == "2500000 2500 250 ffff0000 -2147483648 3 1.5 1 1 a*/b"


def test_a_member_of_a_struct_has_the_smallest_type_that_fits(tmp_path):
    model = syncharts.loads("""module M: type Mode = enum {OFF, ON}; input A : uint8, B : int9, C : uint17;
        output O : uint8; var x : uint8, m : Mode, age : integer in loop
        x += ?A; m := m = ON ? OFF : ON; if age < 200 then age++ else emit O(x + integer(m)) end; pause end end.""")
    statements = "M_inputs in; M_outputs out; M_machine m;"
    measured = ["in.value_A", "in.value_B", "in.value_C", "out.value_O", "m.own.v_x", "m.own.v_m", "m.own.v_age"]
    statements += "".join(f'printf("%d", (int)sizeof {member});' for member in measured)
    assert printed_by(tmp_path, model, statements) == "1241111"


def test_names_that_meet_in_the_header_are_told_apart(tmp_path):
    model = syncharts.loads("""module M: type step = enum {int, NULL}; type A = enum {B_C}; type A_B = enum {D, C};
        type CONST = enum {K}; constant K = 7 : integer; input I : step; output O : A_B;
        loop emit O(?I = step.NULL ? A_B.C : D); pause end.""")
    statements = 'M_step_2 s = M_step_NULL; printf("%d%d%d%d%d", s, M_A_B_C, M_A_B_C_2, M_CONST_K, M_CONST_K_2);'
    assert printed_by(tmp_path, model, statements) == "10170"


@needs("node")
def test_a_host_type_may_be_named_like_a_sized_integer_and_be_chosen(tmp_path):
    model = syncharts.loads("""module M: type uint8; constant Big : uint8; function size(uint8) : uint16;
        input F : boolean; output O : uint16;
        var x : uint8 in loop x := ?F ? Big : x; emit O(size(x)); pause end end.""")
    header = "typedef struct { int a, b; } uint8;\n#define _uint8(to, from) (*(to) = from)\n"
    host = '#include "M.h"\nuint8 Big = {1, 70000};\nint size(uint8 x) { return x.b; }\n'
    write(tmp_path, {"M.h": header, "host.c": host})
    for engine in ("python", "native"):
        simulator = model.simulator(engine, host=tmp_path / "host.c")
        assert simulator.run([{"F": False}, {"F": True}, {"F": False}]) == [{"O": 0}, {"O": 4464}, {"O": 4464}]
    verdicts = model.roundtrip(host=tmp_path / "host.c", budget=100_000)
    assert {verdict.status for verdict in verdicts} <= {"proved", "tested"}
