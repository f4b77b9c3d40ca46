"""The part of a C driver that is the same for every model: reading and writing the words of driver_process.py.

It is a file of its own, so that the C library's names cannot clash with the model's.
"""

DECLARATIONS = """\
long long sy_get_int(void);
double sy_get_double(void);
char *sy_get_string(void);
int sy_get_state(void);
void sy_load(void *to, unsigned long size);
void sy_copy(char *to, const char *from, unsigned long size);
void sy_begin(const char *word);
void sy_put_int(long long value);
void sy_put_double(double value);
void sy_put_string(const char *text);
void sy_save(const void *from, unsigned long size);
void sy_end(int flush);
void sy_instant(void);"""

SOURCE = (
    DECLARATIONS
    + r"""
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The strings of an instant stay valid until the next one begins. */
static struct text { struct text *earlier; char bytes[]; } *texts;
static const char *unread;

static char *get_word(void)
{
    size_t size = 0, capacity = 64;
    struct text *text = malloc(sizeof *text + capacity);
    int c;
    while ((c = getchar()) == ' ' || c == '\n' || c == '\r') {}
    for (; c > ' '; c = getchar()) {
        if (size + 1 == capacity) text = realloc(text, sizeof *text + (capacity *= 2));
        text->bytes[size++] = (char)c;
    }
    if (!size) exit(0);
    text->bytes[size] = 0;
    text->earlier = texts;
    texts = text;
    return text->bytes;
}

static int digit(char c) { return c <= '9' ? c - '0' : c - 'a' + 10; }

static void from_hex(unsigned char *to, const char *from, size_t size)
{
    for (size_t i = 0; i < size; i++) to[i] = (unsigned char)(digit(from[2 * i]) << 4 | digit(from[2 * i + 1]));
}

long long sy_get_int(void) { return strtoll(get_word(), 0, 10); }

double sy_get_double(void)
{
    uint64_t bits = strtoull(get_word(), 0, 16);
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

char *sy_get_string(void)
{
    char *word = get_word();
    size_t size = strlen(word) / 2;
    from_hex((unsigned char *)word, word + 1, size);
    word[size] = 0;
    return word;
}

/* Whether a state is given, whose parts sy_load then reads. */
int sy_get_state(void) { return *(unread = get_word() + 1) != 0; }

void sy_load(void *to, unsigned long size) { from_hex(to, unread, size); unread += 2 * size; }
void sy_copy(char *to, const char *from, unsigned long size) { strncpy(to, from, size - 1)[size - 1] = 0; }
void sy_begin(const char *word) { fputs(word, stdout); }
void sy_put_int(long long value) { printf(" %lld", value); }

void sy_put_double(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    printf(" %016" PRIx64, bits);
}

void sy_put_string(const char *text) { fputs(" x", stdout); sy_save(text, strlen(text)); }

void sy_save(const void *from, unsigned long size)
{
    for (const unsigned char *byte = from; size--; byte++) {
        putchar("0123456789abcdef"[*byte >> 4]);
        putchar("0123456789abcdef"[*byte & 15]);
    }
}

void sy_end(int flush) { putchar('\n'); if (flush) fflush(stdout); }

int main(void)
{
    for (;;) {
        sy_instant();
        while (texts) { struct text *earlier = texts->earlier; free(texts); texts = earlier; }
    }
}
"""
)
