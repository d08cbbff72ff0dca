/* ---- Dots: those of dot-matrix print are smeared until they make strokes ---- */

enum {
    LEAST_DOTS = 8, /* no solid symbol has so many pieces, all of them round */
    /* Runs of ink are even if their mean square is at most so many quarters of their squared
     * mean. Discs have 4.3, and text has 6 or more. */
    EVEN_QUARTERS = 5,
    LEAST_DOT_WIDTH = 2, /* shorter runs are noise, or the scraps of a thin stroke */
    WIDEST_GAP = 2       /* in mean runs: a wider gap lies between strokes */
};

/* The pieces of ink less their holes: the pixels that start one, less those that join two. */
static int32_t count_pieces(const sheet *s)
{
    const uint8_t *above = s->pixels, *here = row_of(s, 1);
    uint8_t middle = (uint8_t)middle_of(s);
    int32_t pieces = 0;
    for (int32_t i = 0, end = area_of(s) - s->width - 2; i < end; i++) {
        int is_top = (here[i + 1] <= middle) & (above[i + 1] > middle);
        int west = min8(here[i], above[i]) <= middle, east = above[i + 2] <= middle;
        pieces += is_top * (1 - west - east);
    }
    return pieces;
}

/* The mean length of the runs of ink, rounded up, if they are even; or else 0. */
static int32_t even_run(lines in, int middle)
{
    int64_t runs = 0, total = 0, squares = 0;
    for (int32_t line = 0; line < in.count; line++) {
        for (int32_t i = 0, length = 0; i < in.length; i++) {
            int is_ink = in.pixels[line * in.pitch + i * in.step] <= middle;
            length = (length + 1) * is_ink;
            runs += length == 1;
            total += is_ink;
            squares += (2 * length - 1) * is_ink;
        }
    }
    /* Each side is divided by the total, to stay within 64 bits for the largest image. */
    if (total < LEAST_DOT_WIDTH * runs || 64 * squares / total * runs > 16 * EVEN_QUARTERS * total)
        return 0;
    return (int32_t)((total + runs - 1) / runs);
}

/* Of the gaps that are at most `widest`, rounded up; 0 if there is none. */
static int32_t mean_gap(lines in, int middle, int32_t widest)
{
    int32_t gaps = 0, total = 0;
    for (int32_t line = 0; line < in.count; line++) {
        for (int32_t i = 0, last = -1; i < in.length; i++) {
            if (in.pixels[line * in.pitch + i * in.step] > middle)
                continue;
            int32_t gap = i - last - 1;
            if (last >= 0 && gap > 0 && gap <= widest) {
                gaps++;
                total += gap;
            }
            last = i;
        }
    }
    return gaps ? (total + gaps - 1) / gaps : 0;
}

/* Each pixel becomes the darkest of itself and the `reach` before it, by doubling steps. */
static void smear(lines in, int32_t reach)
{
    for (int32_t done = 0, back; done < reach; done += back) {
        back = MIN(done + 1, reach - done);
        for (int32_t line = 0; line < in.count; line++) {
            uint8_t *pixels = in.pixels + line * in.pitch;
            for (int32_t i = in.length - 1; i >= back; i--)
                pixels[i * in.step] = min8(pixels[i * in.step], pixels[(i - back) * in.step]);
        }
    }
}

/* Smear the ink right and down by the gap between its dots, if it is made of dots. */
static void fuse_dots(const sheet *s)
{
    lines rows = rows_of(s), columns = columns_of(s);
    int middle = middle_of(s);
    int32_t width = count_pieces(s) >= LEAST_DOTS ? even_run(rows, middle) : 0;
    int32_t height = width ? even_run(columns, middle) : 0;
    if (!height)
        return;
    int32_t across = mean_gap(rows, middle, WIDEST_GAP * width);
    int32_t down = mean_gap(columns, middle, WIDEST_GAP * height);
    /* A lone stroke has gaps in one direction only. */
    smear(rows, across ? across : down);
    smear(columns, down ? down : across);
}
