"""Host types, constants, functions, procedures and tasks, in each API's way."""

import pytest

import syncharts
from tests.support.c_programs import build_and_run, check_quietly, write
from tests.support.tools import needs

pytestmark = needs("cc", "c++")

ROBOT = """module Robot:
type Point;
constant Origin : Point, Step : integer;
function far(Point) : boolean, label(integer) : string;
procedure move(Point, boolean, string)(integer);
input Go, Target : Point;
output At : Point, Far, Arrived, Said : string, Moved : boolean;
var here := Origin : Point, moved : boolean, note : string in
  every Go do
    call move(here, moved, note)(Step);
    emit At(here); emit Moved(moved = true);
    if far(here) then emit Far; emit Said(label(1)) else emit Said(note) end;
    present Target then if here = ?Target then emit Arrived end end
  end
end."""

ROBOT_HEADER = """
typedef struct { integer x, y; } Point;
#define Step 2
#define _Point(to, from) (*(to) = (from))
#define far(p) ((p).x & 4)
"""
ROBOT_V5 = r"""
#include <stdio.h>
#include <string.h>
#include "Robot.c"
Point Origin = {0, 9};
int _eq_Point(Point a, Point b) { return 8 * (a.x == b.x); }
char *label(int n) { static char text[] = "far"; return text + n; }
void move(Point *p, int *moved, char *note, int by) { p->x += by; *moved = 6; strcpy(note, "near"); }
void Robot_O_At(Point p) { printf("%d,%d ", p.x, p.y); }
void Robot_O_Far(void) { printf("Far "); }
void Robot_O_Arrived(void) { printf("Arrived "); }
void Robot_O_Said(char *text) { printf("%s ", text); }
void Robot_O_Moved(int moved) { printf("%d ", moved); }
int main(void) {
    Point target = {4, 0};
    Robot_reset(); Robot();
    for (int i = 0; i < 2; i++) { Robot_I_Go(); Robot_I_Target(target); Robot(); puts(""); }
    return 0;
}
"""
ROBOT_STRUCT = r"""
#include <stdio.h>
#include <string.h>
#include "Robot.h"
typedef Robot_type_Point Point;
bool Robot_equal_Point(void *context, Point a, Point b) { (void)context; return a.x == b.x; }
Point Robot_host_Origin(void *context) { Point p = {0, 0}; p.y = *(int *)context; return p; }
int32_t Robot_host_Step(void *context) { return *(int *)context; }
bool Robot_host_far(void *context, Point p) { (void)context; return p.x > 3; }
const char *Robot_host_label(void *context, int32_t n) { (void)context; return &"far"[n]; }
void Robot_host_move(void *context, Point *p, bool *moved, char *note, int32_t by)
{ (void)context; p->x += by; *moved = true; strcpy(note, "near"); }
int main(void) {
    int steps[] = {1, 2};
    Robot_machine robots[2];
    Robot_inputs in = {true, true, {4, 0}};
    Robot_outputs out;
    for (int i = 0; i < 2; i++) { robots[i].context = &steps[i]; Robot_reset(&robots[i]); }
    for (int i = 0; i < 6; i++) {
        if (Robot_step(&robots[i % 2], &in, &out)) return 1;
        if (out.has_At) printf("%d,%d %s %d\n", out.value_At.x, out.value_At.y, out.value_Said, out.has_Arrived);
    }
    return 0;
}
"""


def test_v5_host_code_may_be_functions_or_macros(tmp_path):
    write(tmp_path, syncharts.loads(ROBOT).generate("c", api="v5") | {"Robot.h": ROBOT_HEADER, "main.c": ROBOT_V5})
    lines = build_and_run(tmp_path, "main.c").splitlines()
    assert [sorted(line.split()) for line in lines] == [["1", "2,9", "near"], ["1", "4,9", "Arrived", "Far", "ar"]]
    check_quietly(tmp_path, "Robot.c")


def test_each_instance_has_its_own_host_context(tmp_path):
    types = "typedef struct { int x, y; } Robot_type_Point;\n"
    write(tmp_path, syncharts.loads(ROBOT).generate("c") | {"Robot_types.h": types, "main.c": ROBOT_STRUCT})
    lines = build_and_run(tmp_path, "Robot.c", "main.c").splitlines()
    assert lines == ["1,1 near 0", "2,2 near 0", "2,1 near 0", "4,2 ar 1"]
    check_quietly(tmp_path, "Robot.c")


def test_the_v5_header_is_named_like_the_file_and_needed_only_for_host_code(tmp_path):
    (tmp_path / "arm.strl").write_text(ROBOT)
    assert b'#include "arm.h"' in syncharts.load(tmp_path / "arm.strl").generate("c", api="v5")["Robot.c"]
    plain = syncharts.loads("module M: constant K = 2 : integer; output O : integer; emit O(K).")
    assert b'#include "' not in plain.generate("c", api="v5")["M.c"]


def test_a_host_name_that_c_cannot_have_is_refused_only_where_it_stays_as_it_is():
    model = syncharts.loads("module M:\nfunction register() : integer;\noutput O : integer; emit O(register()).")
    with pytest.raises(syncharts.ModelError, match="<text>:2:10: error: 'register' cannot be the name of host code"):
        model.generate("c", api="v5")
    assert b"M_host_register(" in model.generate("c")["M.h"]


def test_v5_asks_a_sensor_once_in_an_instant_and_only_if_need_be_and_combines_inputs(tmp_path):
    text = """module M: input N : combine integer with +; sensor S : integer; output O : integer;
    every N do if ?S > 0 then emit O(?S + ?S + ?N) end end."""
    main = r"""#include <stdio.h>
    #include "M.c"
    int M_S_S(void) { printf("asked "); return 100; }
    void M_O_O(int value) { printf("%d ", value); }
    int main(void) { M(); M(); M_I_N(1); M_I_N(2); M(); M_I_N(4); M(); M_I_N(8); M_reset(); M(); M(); return 0; }
    """
    write(tmp_path, syncharts.loads(text).generate("c", api="v5") | {"main.c": main})
    assert build_and_run(tmp_path, "main.c") == "asked 203 asked 204 "


WORKER = """module M:
task Work(integer, string)(integer), Idle()();
input Again, Hold; return Done, Woken;
output O : integer, S : string;
var x := 1 : integer, s := "old" : string in
  loop suspend exec Work(x, s)(10) return Done when Hold; emit O(x); emit S(s) each Again
end
|| exec Idle()() return Woken."""
WORKER_TRACE = [[], [], ["Hold"], [], ["Again"], ["Done", "Woken"], ["Again"], ["Again", "Done"]]

WORKER_V5 = r"""
#include <stdio.h>
#include <string.h>
#include "M.c"
void M_O_O(int value) { printf("O=%d ", value); }
void M_O_S(char *value) { printf("S=%s ", value); }
static void work(int *x, char *s, int by) { *x += by; strcpy(s, "new"); }
static void react(void) {
    const char *names[] = {"Done", "Woken"};
    M();
    for (int i = 0; i < M_number_of_execs(); i++) {
        __ExecStatus *task = M_exec_status_array[i];
        if (task->kill) printf("kill:%s ", names[task->exec_index]);
        if (task->start) printf("start:%s ", names[i]);
        if (task->suspended) printf("suspend:%s ", names[i]);
    }
    if (M_exec_status_Done.start) M_exec_status_array_of_Work[0]->pStart(work);
    puts("");
}
#define GIVE(S) M_I_##S();
int main(void) { M_reset(); SCRIPT return M_number_of_execs_of_Idle() != 1 || M_exec_status_array[2]; }
"""
WORKER_STRUCT = r"""
#include <stdio.h>
#include "M.c"
static M_machine m;
static M_inputs in;
#define SHOW(event, S) if (out.event##_##S) printf(#event ":" #S " ");
static void react(void) {
    M_outputs out;
    M_step(&m, &in, &out);
    in.has_Again = in.has_Hold = in.has_Done = in.has_Woken = false;
    if (out.has_O) printf("O=%d S=%s ", (int)out.value_O, out.value_S);
    SHOW(kill, Done) SHOW(start, Done) SHOW(suspend, Done) SHOW(kill, Woken) SHOW(start, Woken)
    if (out.start_Done) { in.result1_Done = out.argument1_Done + out.argument3_Done; in.result2_Done = "new"; }
    puts("");
}
#define GIVE(S) in.has_##S = true;
int main(void) { M_reset(&m); SCRIPT return 0; }
"""


@pytest.mark.parametrize(("api", "main"), [("v5", WORKER_V5), ("struct", WORKER_STRUCT)], ids=["v5", "struct"])
@pytest.mark.parametrize("goal", ["speed", "size"])
def test_tasks_start_stop_and_return_as_in_the_simulator(tmp_path, api, main, goal):
    model = syncharts.loads(WORKER)
    simulator, expected = model.simulator("reference", host={"Work": lambda x, s, by: (x + by, "new")}), []
    for names in WORKER_TRACE:
        words = [f"{name}={value}" for name, value in simulator.step(dict.fromkeys(names, True)).items()]
        expected.append(words + [":".join(event) for event in simulator.task_events])
    assert {"kill:Done", "suspend:Done", "O=11"} <= {word for words in expected for word in words}
    script = "".join("".join(f"GIVE({name}) " for name in names) + "react(); " for names in WORKER_TRACE)
    write(tmp_path, model.generate("c", api=api, optimize=goal) | {"main.c": main.replace("SCRIPT", script)})
    assert [line.split() for line in build_and_run(tmp_path, "main.c").splitlines()] == expected
    check_quietly(tmp_path, "M.c")


def test_host_macros_may_have_the_names_of_generated_variables(tmp_path):
    names = ["a", "b", "i", "to", "from", "value", "v_N", "join1", "M_state", "padding"]
    text = f"""module M: constant {", ".join(names)} : integer; input N : integer, S : string;
    output O : integer, T : string; every N do emit O(({" + ".join(names)}) / ?N); emit T(?S) end."""
    header = "".join(f"#define {name} 1\n" for name in names)
    write(tmp_path, syncharts.loads(text).generate("c", api="v5") | {"M.h": header})
    check_quietly(tmp_path, "M.c")
    assert "/ _own_b" in (tmp_path / "M.c").read_text()


def test_a_constant_and_a_function_may_share_a_name_only_with_the_struct_api(tmp_path):
    model = syncharts.loads(
        "module M: constant K : integer; function K(integer) : float; output O : float; emit O(K(K))."
    )
    write(tmp_path, model.generate("c"))
    check_quietly(tmp_path, "M.c")
    with pytest.raises(syncharts.ModelError, match="'K' names two host objects"):
        model.generate("c", api="v5")


GREETER = """module M: type Mark; constant Stop : Mark; procedure greet(string, integer)(float, Mark);
output O : string; var s := "old" : string, n : integer in call greet(s, n)(1.5f, Stop); emit O(s) end."""
GREETER_MAIN = """#include <stdio.h>
#include "M.c"
#ifndef greet
void greet(%s, int *n, float f, Mark m) { static char t[30]; *n = sprintf(t, "%%s %%.1f%%c", %s, f, m); %s; }
#endif
void M_O_O(char *text) { puts(text); }
int main(void) { M_reset(); return M(); }
"""
AS_IN_V5 = "char *s", "s", 'sprintf(s, "%s", t)'
AS_IN_CEC = "string *s", "*s", "*s = t"


@pytest.mark.parametrize(
    ("header", "definition"),
    [
        ("", AS_IN_V5),
        ("void greet(string, integer *, float, Mark);", AS_IN_V5),
        ("#define _greet_DEFINED\nstatic void greet(char *, int *, float, Mark);", AS_IN_V5),
        ('#define greet(s, n, f, m) *(n) = snprintf(s, sizeof s, "old %.1f%c", f, m)\n#include <stdio.h>', AS_IN_V5),
        ("void greet(string *, integer *, float, Mark);", AS_IN_CEC),
        ("#define STRING_POINTERS", AS_IN_CEC),
        ("#define STRING_POINTERS", ("char **s", "*s", 'sprintf(*s, "%s", t)')),
    ],
)
def test_a_string_by_reference_is_passed_as_the_header_wants_it(tmp_path, header, definition):
    files = {"M.h": f"typedef char Mark;\n#define Stop '!'\n{header}\n", "main.c": GREETER_MAIN % definition}
    write(tmp_path, syncharts.loads(GREETER).generate("c", api="v5") | files)
    assert build_and_run(tmp_path, "main.c") == "old 1.5!\n"
    if "static" not in header and "string *" not in header:
        check_quietly(tmp_path, "M.c")
