/* ---- Paper that is grainy or unevenly lit. The border of an image shows which it is. ---- */

enum {
    /* Paper is grainy if most steps along the top and the bottom exceed this fraction of the
     * range, in an image too large for them to be the strokes of a tight crop. */
    GRAIN_PARTS = 16,
    MIN_GRAINY_SIDE = 16,
    /* Light is uneven if the corners differ by this fraction of the range, and the border passes
     * from one shade to the other in steps of at most this fraction. */
    UNEVEN_PARTS = 4,
    GRAIN_JOLT = 14, /* grain alone can make a step of so many levels */
    MIN_UNEVEN_SPREAD = 12,
    MIN_UNEVEN_SIDE = 5,
    DARKEST_PAPER = 64, /* darker corners are those of a tight crop, not of paper in shadow */
    EVEN_PAPER = 160,   /* leaves room for light ink as well as dark */
    BANDS = 64          /* the light is taken as even within each of at most so many */
};

static int is_grainy(const sheet *s)
{
    if (MIN(s->width, s->height) < MIN_GRAINY_SIDE)
        return 0;
    const uint8_t *top = s->pixels, *bottom = row_of(s, s->height - 1);
    int32_t steep = 0, contrast = s->lightest - s->darkest;
    for (int32_t x = 1; x < s->width; x++)
        steep += (GRAIN_PARTS * apart(top[x], top[x - 1]) > contrast)
                 + (GRAIN_PARTS * apart(bottom[x], bottom[x - 1]) > contrast);
    return steep >= s->width;
}

/* Weigh each pixel and its two neighbours 1, 2, 1. A line's end stands for what is beyond. */
static void smooth(lines in)
{
    for (int32_t line = 0; line < in.count; line++) {
        uint8_t *pixels = in.pixels + line * in.pitch;
        int before = pixels[0];
        for (int32_t i = 0; i < in.length; i++) {
            int here = pixels[i * in.step], after = pixels[MIN(i + 1, in.length - 1) * in.step];
            pixels[i * in.step] = (uint8_t)((before + 2 * here + after + 2) / 4);
            before = here;
        }
    }
}

static void smooth_grain(sheet *s)
{
    if (is_grainy(s)) {
        smooth(rows_of(s));
        smooth(columns_of(s));
        find_range(s);
    }
}

/* Along one line, whether no step, and no stray from between two shades, is more than `most`. */
static int is_gentle(lines in, int32_t line, int dim, int bright, int most)
{
    const uint8_t *pixels = in.pixels + line * in.pitch;
    for (int32_t i = 0; i < in.length - 1; i++) {
        int shade = pixels[i * in.step];
        if (apart(shade, pixels[(i + 1) * in.step]) > most || dim - shade > most
            || shade - bright > most)
            return 0;
    }
    return 1;
}

static int is_unevenly_lit(const sheet *s)
{
    int32_t right = s->width - 1, last = s->height - 1;
    const uint8_t *top = s->pixels, *bottom = row_of(s, last);
    int dim = min8(min8(top[0], top[right]), min8(bottom[0], bottom[right]));
    int bright = max8(max8(top[0], top[right]), max8(bottom[0], bottom[right]));
    int spread = bright - dim, most = MAX(spread / UNEVEN_PARTS, GRAIN_JOLT);
    return UNEVEN_PARTS * spread >= s->lightest - s->darkest && spread >= MIN_UNEVEN_SPREAD
           && bright >= DARKEST_PAPER && MIN(s->width, s->height) >= MIN_UNEVEN_SIDE
           && is_gentle(rows_of(s), 0, dim, bright, most)
           && is_gentle(rows_of(s), last, dim, bright, most)
           && is_gentle(columns_of(s), 0, dim, bright, most)
           && is_gentle(columns_of(s), right, dim, bright, most);
}

/* The last pixel of each line less its first, summed. */
static int64_t rise(lines in)
{
    int64_t total = 0;
    for (int32_t line = 0; line < in.count; line++)
        total +=
            in.pixels[line * in.pitch + (in.length - 1) * in.step] - in.pixels[line * in.pitch];
    return total;
}

/* Divide by the paper's shade, in bands that lie across the light. The two rises point across any
 * straight shadow, and each band meets the border, which gives its paper. */
static void even_out(sheet *s, sum *bands)
{
    int64_t across = rise(rows_of(s)), down = rise(columns_of(s));
    int32_t right = s->width - 1, last = s->height - 1;
    int64_t first = MIN(across, 0) * right + MIN(down, 0) * last;
    int64_t span = MAX(across, 0) * right + MAX(down, 0) * last - first;
    int64_t breadth = MAX(MAX(across, -across), MAX(down, -down));
    breadth = MAX(breadth, span / BANDS + 1);
    memset(bands, 0, BANDS * sizeof *bands);
    for (int32_t y = 0; y <= last; y++) {
        for (int32_t x = 0; x <= right; x += y && y < last ? right : 1) {
            sum *band = bands + (across * x + down * y - first) / breadth;
            band->count++;
            band->total += row_of(s, y)[x];
        }
    }
    for (int32_t y = 0; y <= last; y++) {
        uint8_t *row = row_of(s, y);
        for (int32_t x = 0; x <= right; x++) {
            sum band = bands[(across * x + down * y - first) / breadth];
            row[x] = to_byte(EVEN_PAPER * row[x] * band.count / MAX(band.total, 1));
        }
    }
    find_range(s);
}
