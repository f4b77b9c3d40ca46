"""Lexical helpers for C: comments and string literals that are safe for any text, and the names that C reserves."""

from __future__ import annotations

import re
from collections.abc import Iterable

from syncharts.translator.data.data_types import FLOAT, LEAST_INTEGER, REALS, UINT32, shortest_decimal
from syncharts.translator.support.names import one_line

INDENT = "    "
LONGEST_LITERAL = 4095  # in bytes, of a string that every C99 compiler must accept

_KEYWORDS = """
    alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t char32_t class
    co_await co_return co_yield compl concept const const_cast consteval constexpr constinit continue decltype default
    delete do double dynamic_cast else enum explicit export extern false float for friend goto if inline int long
    mutable namespace new noexcept not not_eq nullptr operator or or_eq private protected public register
    reinterpret_cast requires restrict return short signed sizeof static static_assert static_cast struct switch
    template this thread_local throw true try typedef typeid typename typeof typeof_unqual union unsigned using virtual
    void volatile wchar_t while xor xor_eq
"""
KEYWORDS = frozenset(_KEYWORDS.split())

_MATH = """
    acos acosh asin asinh atan atan2 atanh cabs cacos cacosh carg casin casinh catan catanh cbrt ccos ccosh ceil cexp
    cimag clog conj copysign cos cosh cpow cproj creal csin csinh csqrt ctan ctanh drem erf erfc exp exp2 exp10 expm1
    fabs fdim finite floor fma fmax fmin fmod frexp gamma hypot ilogb isinf isnan j0 j1 jn ldexp lgamma llrint llround
    log log10 log1p log2 logb lrint lround modf nan nearbyint nextafter nexttoward pow pow10 remainder remquo rint round
    scalb scalbln scalbn signbit significand sin sinh sqrt tan tanh tgamma trunc y0 y1 yn
"""
_LIBRARY = """
    main std linux unix i386 NULL EOF BUFSIZ FILE NAN INFINITY STRLEN errno assert offsetof stdin stdout stderr complex
    boolean integer string abort abs access alarm alloca asctime atexit atof atoi atol atoll bcmp bcopy bsearch bzero
    calloc clearerr clock close ctime difftime div dup execl execle execlp execv execve execvp exit fclose feof ferror
    fflush ffs fgetc fgetpos fgets fopen fork fprintf fputc fputs fread free freopen fscanf fseek fsetpos ftell fwrite
    getc getchar getenv gets gettext gmtime imaxabs index kill labs ldiv link listen llabs lldiv localtime longjmp
    malloc memchr memcmp memcpy memmove memset mktime open pause perror pipe poll printf putc putchar puts qsort raise
    rand random read realloc remove rename rewind rindex scanf select send setbuf setjmp setlocale setvbuf signal sleep
    snprintf socket sprintf srand sscanf stat stpcpy strcat strchr strcmp strcoll strcpy strcspn strdup strerror
    strftime strlen strncat strncmp strncpy strndup strpbrk strrchr strspn strstr strtod strtof strtok strtol strtoul
    sync system time times tmpfile tmpnam toascii tolower toupper towlower towupper ungetc vfprintf vfscanf vprintf
    vscanf vsnprintf vsprintf vsscanf wait write
"""
_LIBRARY_NAMES = frozenset([*_LIBRARY.split(), *(name + size for name in _MATH.split() for size in ("", "f", "l"))])
_LIBRARY_PATTERN = re.compile(
    r"\w+_t|(U?INT\w*|SIZE|PTRDIFF|WCHAR|WINT|SIG_ATOMIC)_(MIN|MAX|C|WIDTH)"
    r"|isw?(alnum|alpha|ascii|blank|cntrl|digit|graph|lower|print|punct|space|upper|xdigit)"
)
_BREAK_OUT = re.compile(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)")


def belongs_to_c(name: str) -> bool:
    """Whether the language or its library has a use for the name, so that no function of ours may have it."""
    return name in KEYWORDS or name in _LIBRARY_NAMES or bool(_LIBRARY_PATTERN.fullmatch(name))


def comment(text: str) -> str:
    """The text as a C comment. Nothing in it can end the comment, open another, or make a trigraph."""
    return "/* " + _BREAK_OUT.sub(" ", one_line(text)) + " */"


def can_include(file: str) -> bool:
    """Whether the file's name can stand in an `#include "..."`."""
    return file.isprintable() and not any(part in file for part in ('"', "\\", "??"))


def encoded(text: str) -> bytes:
    return text.encode("utf-8", "surrogatepass")


def string_literal(text: str) -> str:
    """The text as a C string. Octal escapes have a fixed length, and an escaped question mark makes no trigraph."""
    return '"' + "".join(map(_character, encoded(text))) + '"'


def _character(byte: int) -> str:
    if byte in b'"\\?':
        return "\\" + chr(byte)
    return chr(byte) if 32 <= byte < 127 else f"\\{byte:03o}"


def number_literal(value: float, type_name: str) -> str:
    """A finite number of one of the model's types."""
    if type_name in REALS:
        return f"{shortest_decimal(value)!r}f" if type_name == FLOAT else repr(float(value))
    return "(-2147483647 - 1)" if value == LEAST_INTEGER else f"{int(value)}{'u' * (type_name == UINT32)}"


def declaration(type_name: str, name: str) -> str:
    return type_name + name if type_name.endswith("*") else f"{type_name} {name}"


def signature(result: str, name: str, parameters: Iterable[str]) -> str:
    return f"{declaration(result, name)}({', '.join(parameters) or 'void'})"


def indented(lines: Iterable[str]) -> list[str]:
    return [INDENT + line if line else line for line in lines]


def function(header: str, body: Iterable[str]) -> list[str]:
    return ["", header, "{", *indented(body), "}"]


def source(lines: Iterable[str]) -> bytes:
    return encoded("\n".join(lines) + "\n")
