/* ---- Lists: project the features, walk to a leaf, and gate its classes ---- */

enum {
    AXES = GLYPHSIEVE_AXES,
    PROJECTION_BITS = 16,
    FARTHEST = AXES * 255 * 255, /* no two points have a greater squared distance */
    REACH_UNIT = 256,
    SLACK = 768, /* in the yardstick, so that a chance close match does not rule out its twins */
    FEW = 96,    /* a longer list is sorted by radix */
    BLOCK = 8    /* scores that are ranked together */
};

/* These have an item for each mark of a leaf, but `seen` has one for each symbol. */
typedef struct {
    glyphsieve_match *classes, *symbols;
    uint32_t *numbers, *places;
    int32_t *scores;
    uint8_t *seen;
} lists;

static void project(const glyphsieve_tree *tree, const int16_t *features, int16_t *RESTRICT point)
{
    memset(point, 0, AXES * sizeof *point);
    for (uint32_t axis = 0; axis < tree->axes; axis++) {
        const int16_t *weights = tree->weights + axis * FEATURES;
        int32_t total = 0;
        UNROLLED for (int i = 0; i < FEATURES; i++)
            total += features[i] * weights[i];
        point[axis] = to_byte(MAX((int64_t)total + tree->biases[axis], 0) >> PROJECTION_BITS);
    }
}

static int32_t walk(const glyphsieve_tree *tree, const int16_t *point)
{
    int32_t child = tree->children[0];
    while (child >= 0) {
        size_t fork = (size_t)child / 2;
        const int8_t *normal = tree->normals + fork * AXES;
        int32_t height = 0;
        for (int axis = 0; axis < AXES; axis++)
            height += (int16_t)normal[axis] * point[axis];
        child = tree->children[child + (height > tree->limits[fork])];
    }
    return -1 - child;
}

static inline uint32_t mark_at(const glyphsieve_tree *tree, size_t place)
{
    return tree->narrow_lists ? tree->narrow_lists[place] : tree->wide_lists[place];
}

static inline const uint8_t *centre_at(const glyphsieve_tree *tree, size_t place)
{
    return tree->centres + (size_t)mark_at(tree, place) * AXES;
}

static inline int32_t squared_distance(const uint8_t *centre, const int16_t *point)
{
    int32_t total = 0;
    for (int axis = 0; axis < AXES; axis++) {
        int16_t difference = (int16_t)(point[axis] - centre[axis]);
        total += difference * difference;
    }
    return total;
}

/* Bit i says whether the mark at place `first + i` of eight is within a city distance: the sum of
 * the absolute differences. Most processors have an instruction for that, but Clang does not find
 * x86's, so it is named here. */
#ifdef __SSE2__
static inline __m128i city_halves(const uint8_t *centre, const uint8_t *point)
{
    const __m128i *a = (const __m128i *)(const void *)centre,
                  *b = (const __m128i *)(const void *)point;
    __m128i halves = _mm_setzero_si128();
    for (int i = 0; i < AXES / 16; i++)
        halves =
            _mm_add_epi32(halves, _mm_sad_epu8(_mm_loadu_si128(a + i), _mm_loadu_si128(b + i)));
    return halves;
}

static inline uint64_t near_eight(const glyphsieve_tree *tree, size_t first, const uint8_t *point,
                                  int limit)
{
#define CITY(i) city_halves(centre_at(tree, first + (i)), point)
#define FOUR(i)                                                                                    \
    _mm_madd_epi16(_mm_packs_epi32(_mm_packs_epi32(CITY(i), CITY(i + 1)),                          \
                                   _mm_packs_epi32(CITY(i + 2), CITY(i + 3))), _mm_set1_epi16(1))
    __m128i near =
        _mm_cmplt_epi16(_mm_packs_epi32(FOUR(0), FOUR(4)), _mm_set1_epi16((short)(limit + 1)));
#undef FOUR
#undef CITY
    return (uint8_t)_mm_movemask_epi8(_mm_packs_epi16(near, near));
}
#else
static inline uint64_t near_eight(const glyphsieve_tree *tree, size_t first, const uint8_t *point,
                                  int limit)
{
    uint64_t near = 0;
    for (size_t i = 0; i < 8; i++) {
        const uint8_t *centre = centre_at(tree, first + i);
        int32_t total = 0;
        LANES for (int axis = 0; axis < AXES; axis++) {
            int difference = point[axis] - centre[axis];
            total += difference < 0 ? -difference : difference;
        }
        near |= (uint64_t)(total <= limit) << i;
    }
    return near;
}
#endif

/* The marks of a leaf that could be within a squared distance, which are about a sixth of them.
 * The rest are ruled out exactly: a city distance c means a squared distance of c * c / 64 or more.
 * The answers are gathered as bits, since a branch on each would often be guessed wrong. */
static size_t screen(const glyphsieve_tree *tree, const uint32_t *cuts, const int16_t *point,
                     int64_t distance, uint32_t *RESTRICT marks)
{
    uint8_t bytes[AXES];
    for (int axis = 0; axis < AXES; axis++)
        bytes[axis] = (uint8_t)point[axis];
    int limit = (int)root_of(AXES * MIN(distance, FARTHEST));
    size_t count = 0;
    for (size_t first = cuts[1], end = cuts[2]; first < end; first += 64) {
        size_t size = MIN(end - first, 64);
        uint64_t near = 0;
        for (size_t i = 0; i < size; i += 8)
            near |= near_eight(tree, first + i, bytes, limit) << i;
        for (near &= UINT64_MAX >> (64 - size); near; near &= near - 1)
            marks[count++] = mark_at(tree, first + (size_t)trailing_zeros(near));
    }
    return count;
}

/* Of the classes of some marks, which are in order, keep each once with its least score. */
static size_t merge_marks(uint32_t *RESTRICT numbers, int32_t *RESTRICT scores, size_t count)
{
    size_t kept = 0;
    uint32_t last = UINT32_MAX;
    int32_t least = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t number = numbers[i];
        least = number == last && least < scores[i] ? least : scores[i];
        kept += number != last;
        numbers[kept - 1] = last = number;
        scores[kept - 1] = least;
    }
    return kept;
}

/* Put the classes that pass in w->numbers and w->scores. A mark passes if its distance is within
 * its reach, times that of the leaf's nearest anchor. `nearest` is set to the latter. */
static size_t gate(const glyphsieve_tree *tree, const uint32_t *cuts, const int16_t *RESTRICT point,
                   uint32_t widen, const lists *w, int32_t *nearest)
{
    int32_t least = FARTHEST;
    for (uint32_t at = cuts[0]; at < cuts[1]; at++) {
        int32_t distance = squared_distance(centre_at(tree, at), point);
        least = MIN(least, distance);
    }
    *nearest = least;
    int64_t yardstick = MIN((int64_t)(least + SLACK) * widen / REACH_UNIT, FARTHEST);
    size_t near =
        screen(tree, cuts, point, tree->longest_reach * yardstick / REACH_UNIT, w->places);
    size_t count = 0;
    for (size_t first = 0; first < near; first += 64) {
        uint64_t passed = 0;
        for (size_t i = first; i < MIN(first + 64, near); i++) {
            size_t mark = w->places[i];
            int64_t distance = w->scores[i] = squared_distance(tree->centres + mark * AXES, point);
            passed |= (uint64_t)(distance * REACH_UNIT <= tree->reaches[mark] * yardstick)
                      << i % 64;
        }
        for (; passed; passed &= passed - 1) {
            size_t i = first + (size_t)trailing_zeros(passed);
            w->numbers[count] = tree->mark_classes[w->places[i]];
            w->scores[count++] = w->scores[i];
        }
    }
    return merge_marks(w->numbers, w->scores, count);
}

static glyphsieve_match match_of(const glyphsieve_tree *tree, uint32_t number, int32_t score)
{
    glyphsieve_class name = tree->classes[number];
    glyphsieve_match match = {tree->symbols[name.symbol], tree->fonts[name.font], number, score};
    return match;
}

/* List what the gate passed, by score and then by class. Each goes behind as many as have a lower
 * score. Counting those is quadratic, but has no branch to guess wrong and fills vectors. */
static void list_few(const glyphsieve_tree *tree, const lists *w, size_t count)
{
    memset(w->scores + count, 0, BLOCK * sizeof *w->scores);
    memset(w->places, 0, count * sizeof *w->places); /* the ties so far at each place */
    for (size_t first = 0; first < count; first += BLOCK) {
        const int32_t *block = w->scores + first;
        uint32_t lower[BLOCK] = {0};
        for (size_t other = 0; other < count; other++) {
            LANES for (int i = 0; i < BLOCK; i++)
                lower[i] += w->scores[other] < block[i];
        }
        for (size_t i = 0; i < MIN(count - first, BLOCK); i++)
            w->classes[lower[i] + w->places[lower[i]]++] =
                match_of(tree, w->numbers[first + i], block[i]);
    }
}

/* The same for a long list: a stable sort by each of a score's three bytes, to and fro. */
static void list_many(const glyphsieve_tree *tree, const lists *w, size_t count)
{
    glyphsieve_match *from = w->symbols, *to = w->classes;
    for (size_t i = 0; i < count; i++)
        from[i] = match_of(tree, w->numbers[i], w->scores[i]);
    for (int shift = 0; shift < 24; shift += 8) {
        uint32_t starts[256 + 1] = {0};
        for (size_t i = 0; i < count; i++)
            starts[(from[i].score >> shift & 255) + 1]++;
        for (int byte = 1; byte < 256; byte++)
            starts[byte] += starts[byte - 1];
        for (size_t i = 0; i < count; i++)
            to[starts[from[i].score >> shift & 255]++] = from[i];
        glyphsieve_match *sorted = to;
        to = from;
        from = sorted;
    }
}

/* Keep the first class of each symbol. */
static size_t list_symbols(const glyphsieve_tree *tree, const glyphsieve_match *classes,
                           size_t count, uint8_t *RESTRICT seen, glyphsieve_match *RESTRICT symbols)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        seen[tree->classes[classes[i].class_number].symbol] = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t symbol = tree->classes[classes[i].class_number].symbol;
        symbols[kept] = classes[i];
        kept += !seen[symbol];
        seen[symbol] = 1;
    }
    return kept;
}

static void list(const glyphsieve_tree *tree, const int16_t *features, uint32_t widen,
                 const lists *w, glyphsieve_shortlist *shortlist)
{
    int16_t point[AXES];
    project(tree, features, point);
    shortlist->leaf = walk(tree, point);
    const uint32_t *cuts = tree->cuts + 2 * (size_t)shortlist->leaf;
    size_t count = cuts[2] - cuts[1];
    if (tree->centres) {
        int32_t nearest;
        count = gate(tree, cuts, point, widen, w, &nearest);
        (count <= FEW ? list_few : list_many)(tree, w, count);
        /* A class that was added to a tree is no anchor, and can be nearer than all of them. */
        shortlist->unfamiliar =
            (count ? MIN(nearest, w->classes[0].score) : nearest) > tree->familiar;
    } else {
        for (uint32_t i = 0; i < count; i++)
            w->classes[i] = match_of(tree, tree->mark_classes[mark_at(tree, cuts[1] + i)], 0);
    }
    shortlist->classes = w->classes;
    shortlist->class_count = count;
    shortlist->symbols = w->symbols;
    shortlist->symbol_count = list_symbols(tree, w->classes, count, w->seen, w->symbols);
}
