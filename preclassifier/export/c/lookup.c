/* An example program: it prints for PGM files what `glyphsieve lookup` prints, with its exit codes.
 *
 * `look_up`, near the end, shows the library in use. The rest reads files and writes text.
 */
#include "glyphsieve.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DONE, FAILED, BAD_INPUT, FELL_SHORT };
enum { PIXELS_PER_CHUNK = 1 << 24 }; /* `glyphsieve lookup` takes so many as one set */

static const char USAGE[] =
    "Usage: lookup [--polarity auto|dark|light] [--widen FACTOR] [--json] IMAGE.pgm...\n";

static void fail(int code, const char *subject, const char *message)
{
    fprintf(stderr, "Error: %s: %s\n", subject, message);
    exit(code);
}

static void *resize(void *memory, size_t size)
{
    memory = realloc(memory, size);
    if (!memory)
        fail(FAILED, "lookup", "There is not enough memory.");
    return memory;
}

/* ---- Reading PGM files ---- */

/* The next number, past spaces and comments, or -1. It takes one more character, to end it. */
static long read_number(FILE *file)
{
    long number = -1;
    for (int c; (c = getc(file)) != EOF;) {
        if (c == '#') {
            while ((c = getc(file)) != EOF && c != '\n' && c != '\r') {}
        } else if (isdigit(c) && number < GLYPHSIEVE_MAX_PIXELS) {
            number = (number < 0 ? 0 : 10 * number) + (c - '0');
        } else if (!isspace(c)) {
            return -1;
        } else if (number >= 0) {
            break;
        }
    }
    return number;
}

static long read_level(FILE *file, int is_text, long white)
{
    if (is_text)
        return read_number(file);
    long high = white > 255 ? getc(file) : 0, low = getc(file);
    return low == EOF ? -1 : 256 * high + low;
}

/* Halves go to the even neighbour. `volatile` makes every processor round the product alike. */
static long nearest(volatile double value)
{
    long whole = (long)value;
    double rest = value - (double)whole;
    return whole + (rest > 0.5 || (rest == 0.5 && whole % 2));
}

/* Scanners put 10, 12 or 14 bits in a 16-bit file unscaled, so white is the least depth that fits.
 * Without contrast, though, a low level is dark ink and not the paper of a shallow image. */
static long white_of(long low, long high)
{
    if (high <= 1 || (high <= 32 && !low))
        return high > 1 ? high : 1;
    int has_contrast = high < 4096 ? 5 * low < 4 * high : 2 * low < high;
    long white = 255;
    while (white < high)
        white = has_contrast ? 4 * white + 3 : 65535;
    return white;
}

/* Read levels of any depth as Python does: scaled to 8 or 16 bits, and then to 8. */
static int read_levels(FILE *file, int is_text, long white, uint8_t *pixels, size_t count)
{
    uint16_t *levels = (uint16_t *)resize(NULL, count * sizeof *levels);
    long top = white > 255 ? 65535 : 255, low = top, high = 0;
    size_t filled = 0;
    for (; filled < count; filled++) {
        long level = read_level(file, is_text, white);
        if (level < 0 || (is_text && level > white))
            break;
        level = level > white ? top : nearest((double)level / (double)white * (double)top);
        levels[filled] = (uint16_t)level;
        low = level < low ? level : low;
        high = level > high ? level : high;
    }
    float scale = top == 255 ? 1 : (float)(255.0 / (double)white_of(low, high));
    for (size_t i = 0; i < filled; i++)
        pixels[i] = (uint8_t)nearest((float)(levels[i] * scale));
    free(levels);
    return filled == count;
}

static glyphsieve_image read_pgm(const char *path)
{
    static const char damaged[] = "The image is damaged or cut short. Save it again.";
    FILE *file = fopen(path, "rb");
    if (!file)
        fail(BAD_INPUT, path, strerror(errno));
    int kind = getc(file) == 'P' ? getc(file) : 0;
    if (kind != '2' && kind != '5')
        fail(BAD_INPUT, path, "This is not a PGM file. Convert it, or use `glyphsieve lookup`.");
    long width = read_number(file), height = read_number(file), white = read_number(file);
    if (width < 1 || height < 1 || white < 1 || white > 65535)
        fail(BAD_INPUT, path, damaged);
    if (!glyphsieve_workspace_size(&GLYPHSIEVE_TREE, (size_t)width, (size_t)height))
        fail(BAD_INPUT, path, glyphsieve_message(GLYPHSIEVE_TOO_LARGE));
    size_t count = (size_t)(width * height);
    uint8_t *pixels = (uint8_t *)resize(NULL, count);
    glyphsieve_image image = {pixels, (size_t)width, (size_t)height, width};
    if (kind == '5' && white == 255 ? fread(pixels, 1, count, file) < count
                                    : !read_levels(file, kind == '2', white, pixels, count))
        fail(BAD_INPUT, path, damaged);
    fclose(file);
    size_t dark = 0;
    while (dark < count && pixels[dark] <= 1)
        dark++;
    for (size_t i = 0; dark == count && white <= 255 && i < count; i++)
        pixels[i] *= 255; /* A file of 0 and 1 is black and white. */
    return image;
}

/* ---- Printing as Python does ---- */

/* Drop each "." and doubled slash, in place. */
static char *tidy_path(char *path)
{
    char *to = path;
    for (const char *from = path; *from; from++) {
        int starts_part = to == path || to[-1] == '/';
        if (starts_part && from[0] == '.' && from[1] == '/')
            from += strspn(from + 1, "/");
        else if (!(starts_part && *from == '/' && to > path)
                 || (from == path + 1 && from[1] != '/'))
            *to++ = *from;
    }
    *to = '\0';
    return path;
}

/* The next character of UTF-8 text. A byte b that belongs to none is U+DC00 + b. */
static unsigned long next_character(const char **text)
{
    static const unsigned long least[] = {0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)(*text)++;
    int more = bytes[0] >= 0xf0 ? 3 : bytes[0] >= 0xe0 ? 2 : bytes[0] >= 0xc0;
    unsigned long code = bytes[0] & 0x7fu >> more, stray = 0xdc00u + bytes[0];
    if (!more)
        return bytes[0] < 0x80 ? code : stray;
    for (int i = 1; i <= more; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return stray;
        code = code << 6 | (bytes[i] & 0x3fu);
    }
    if (code < least[more] || code > 0x10ffff || code >> 11 == 0xd800 >> 11)
        return stray;
    *text += more;
    return code;
}

static void print_path(const char *path)
{
    for (const char *from = path; *path; from = path) {
        unsigned long code = next_character(&path);
        if (code >> 8 == 0xdc)
            printf("\\u%04lx", code);
        else
            fwrite(from, 1, (size_t)(path - from), stdout);
    }
}

static void print_json_text(const char *before, const char *text)
{
    static const char special[] = "\"\\\b\f\n\r\t", escaped[] = "\"\\bfnrt";
    printf("%s\"", before);
    while (*text) {
        unsigned long code = next_character(&text);
        const char *found = code < 0x80 ? strchr(special, (int)code) : NULL;
        if (found)
            printf("\\%c", escaped[found - special]);
        else if (code > 0xffff)
            printf("\\u%04lx\\u%04lx", 0xd800 + ((code - 0x10000) >> 10), 0xdc00 + (code & 0x3ff));
        else if (code < ' ' || code > '~')
            printf("\\u%04lx", code);
        else
            putchar((int)code);
    }
    putchar('"');
}

static void print_json(const char *path, glyphsieve_status status, const glyphsieve_shortlist *list)
{
    print_json_text("{\"file\": ", path);
    if (status == GLYPHSIEVE_OK)
        printf(", \"leaf\": %ld, \"symbols\": [", (long)list->leaf);
    else
        printf(", \"leaf\": null, \"symbols\": [");
    for (size_t i = 0; i < list->symbol_count; i++)
        print_json_text(i ? ", " : "", list->symbols[i].symbol);
    printf("], \"classes\": [");
    for (size_t i = 0; i < list->class_count; i++) {
        print_json_text(i ? ", {\"font\": " : "{\"font\": ", list->classes[i].font);
        print_json_text(", \"symbol\": ", list->classes[i].symbol);
        putchar('}');
    }
    if (status == GLYPHSIEVE_OK)
        printf("], \"error\": null");
    else
        print_json_text("], \"error\": ", glyphsieve_message(status));
    printf(", \"scores\": [");
    for (size_t i = 0; i < list->symbol_count; i++)
        printf("%s%ld", i ? ", " : "", (long)list->symbols[i].score);
    printf("], \"unfamiliar\": %s}", list->unfamiliar ? "true" : "false");
}

static void print_line(const char *path, const glyphsieve_shortlist *list)
{
    print_path(path);
    putchar('\t');
    for (size_t i = 0; i < list->symbol_count; i++)
        printf("%s%s", i ? " " : "", list->symbols[i].symbol);
    putchar('\n');
    if (list->unfamiliar)
        fprintf(stderr, "Warning: %s: The image is like no class of this tree.\n", path);
}

/* ---- The command line ---- */

static glyphsieve_polarity parse_polarity(const char *text)
{
    if (strcmp(text, "auto") && strcmp(text, "dark") && strcmp(text, "light"))
        fail(BAD_INPUT, "--polarity", "It is auto, dark or light.");
    return text[0] == 'a' ? GLYPHSIEVE_AUTO : text[0] == 'd' ? GLYPHSIEVE_DARK : GLYPHSIEVE_LIGHT;
}

/* In 256ths, rounded up. */
static uint32_t parse_widen(const char *text)
{
    char *end;
    double parts = 256 * strtod(text, &end);
    if (*end || !(parts >= 256))
        fail(BAD_INPUT, "--widen", "It is a number from 1 up.");
    return parts >= UINT32_MAX ? UINT32_MAX : (uint32_t)parts + ((uint32_t)parts < parts);
}

/* The value if words[*at] is this option, as `--name=value` or `--name value`. */
static const char *value_of(const char *name, char **words, int *at)
{
    const char *word = words[*at];
    size_t length = strlen(name);
    if (strncmp(word, name, length) || (word[length] && word[length] != '='))
        return NULL;
    if (!word[length] && !words[*at + 1])
        fail(BAD_INPUT, name, "It needs a value.");
    return word[length] ? word + length + 1 : words[++*at];
}

/* Move the paths to the front of `words`, and count them. */
static int parse(char **words, glyphsieve_options *options, int *as_json)
{
    int paths = 0, only_paths = 0;
    for (int at = 1; words[at]; at++) {
        const char *word = words[at], *value;
        if (only_paths || word[0] != '-')
            words[paths++] = tidy_path(words[at]);
        else if (!strcmp(word, "--"))
            only_paths = 1;
        else if (!strcmp(word, "--json"))
            *as_json = 1;
        else if ((value = value_of("--polarity", words, &at)))
            options->polarity = parse_polarity(value);
        else if ((value = value_of("--widen", words, &at)))
            options->widen = parse_widen(value);
        else if (!strcmp(word, "--help") || !strcmp(word, "-h"))
            exit(fputs(USAGE, stdout) == EOF ? FAILED : DONE);
        else
            fail(BAD_INPUT, word, "There is no such option. See --help.");
    }
    return paths;
}

/* ---- Using the library ---- */

/* Print the answers for a set of images, and say whether each had one. */
static int look_up(const glyphsieve_image *images, char **paths, int count,
                   glyphsieve_options options, const char **json_separator)
{
    size_t size = 0; /* Each thread would have a workspace of its own. */
    for (int i = 0; i < count; i++) {
        size_t needed =
            glyphsieve_workspace_size(&GLYPHSIEVE_TREE, images[i].width, images[i].height);
        size = needed > size ? needed : size;
    }
    void *workspace = resize(NULL, size);

    glyphsieve_verdict ink;
    if (options.polarity == GLYPHSIEVE_AUTO
        && glyphsieve_survey(images, (size_t)count, workspace, size, &ink) == GLYPHSIEVE_OK) {
        options.polarity = ink.polarity;
        if (ink.doubt)
            fprintf(stderr, "Warning: %s\n", ink.doubt);
    }
    int answered = 0;
    for (int i = 0; i < count; i++) {
        glyphsieve_shortlist shortlist; /* It lasts until the next call. */
        glyphsieve_status status =
            glyphsieve_lookup(&GLYPHSIEVE_TREE, images + i, &options, workspace, size, &shortlist);
        if (*json_separator) {
            fputs(*json_separator, stdout);
            *json_separator = ", ";
            print_json(paths[i], status, &shortlist);
        } else if (status == GLYPHSIEVE_OK) {
            print_line(paths[i], &shortlist);
        }
        if (status != GLYPHSIEVE_OK)
            fprintf(stderr, "Error: %s: %s\n", paths[i], glyphsieve_message(status));
        answered += status == GLYPHSIEVE_OK;
    }
    free(workspace);
    return answered == count;
}

int main(int argc, char **argv)
{
    glyphsieve_options options = {GLYPHSIEVE_AUTO, 0};
    int as_json = 0, code = DONE, count = argc > 1 ? parse(argv, &options, &as_json) : 0;
    if (!count) {
        fputs(USAGE, stderr);
        return BAD_INPUT;
    }
    if (!GLYPHSIEVE_TREE.certified)
        fprintf(stderr, "Warning: Tree %s is uncertified: its error target is not promised for "
                        "every class.\n", GLYPHSIEVE_TREE.id);

    /* Every file is read first, so that a bad one leaves no half of an answer. */
    glyphsieve_image *images = (glyphsieve_image *)resize(NULL, (size_t)count * sizeof *images);
    for (int i = 0; i < count; i++)
        images[i] = read_pgm(argv[i]);

    const char *json_separator = as_json ? "{\"results\": [" : NULL;
    for (int first = 0, end = 0; first < count; first = end) {
        for (size_t pixels = 0; end < count && pixels < PIXELS_PER_CHUNK; end++)
            pixels += images[end].width * images[end].height;
        if (!look_up(images + first, argv + first, end - first, options, &json_separator))
            code = FELL_SHORT;
    }
    fputs(as_json ? "]}\n" : "", stdout);

    for (int i = 0; i < count; i++)
        free((void *)images[i].pixels);
    free(images);
    if (fflush(stdout) || ferror(stdout))
        fail(FAILED, "Standard output", strerror(errno));
    return code;
}
