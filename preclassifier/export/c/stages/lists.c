/* ---- Lists: project the features to a point, walk to its leaf, and gate the leaf's classes ---- */

enum {
    AXES = GLYPHSIEVE_AXES,
    PROJECTION_BITS = 16,
    FARTHEST = AXES * 255 * 255, /* no two points have a greater squared distance */
    REACH_UNIT = 256,
    SLACK = 768, /* in the yardstick, so that a chance close match does not rule out its twins */
    BLOCK = 8    /* scores that are ranked together */
};

/* These have an item for each mark of a leaf, but `seen` has one for each symbol. */
typedef struct {
    glyphsieve_match *classes, *symbols;
    uint32_t *numbers, *places;
    int32_t *scores;
    uint8_t *seen;
} lists;

/* Four axes at a time, which share the loads of the features. The tree's are padded to suit. */
static void project(const glyphsieve_tree *tree, const int16_t *features, int16_t *RESTRICT point)
{
    memset(point, 0, AXES * sizeof *point);
    for (uint32_t axis = 0; axis < tree->axes; axis += 4) {
        const int16_t *weights = tree->weights + axis * FEATURES;
        int32_t a = 0, b = 0, c = 0, d = 0;
        LANES for (int i = 0; i < FEATURES; i++) {
            a += features[i] * weights[i];
            b += features[i] * weights[i + FEATURES];
            c += features[i] * weights[i + 2 * FEATURES];
            d += features[i] * weights[i + 3 * FEATURES];
        }
        int64_t totals[4] = {a, b, c, d};
        for (uint32_t i = 0; i < 4; i++)
            point[axis + i] = to_byte(MAX(totals[i] + tree->biases[axis + i], 0) >> PROJECTION_BITS);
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

static inline uint32_t mark_at(const glyphsieve_tree *tree, uint32_t place)
{
    return tree->narrow_lists ? tree->narrow_lists[place] : tree->wide_lists[place];
}

static inline int32_t squared_distance(const uint8_t *centre, const int16_t *point)
{
    int32_t total = 0;
    for (int axis = 0; axis < AXES; axis++) {
        int16_t apart = (int16_t)(point[axis] - centre[axis]);
        total += apart * apart;
    }
    return total;
}

/* Most processors have an instruction for this, so it costs a third of the squared distance. */
static inline int32_t city_distance(const uint8_t *centre, const uint8_t *point)
{
    int32_t total = 0;
    for (int axis = 0; axis < AXES; axis++) {
        int apart = point[axis] - centre[axis];
        total += apart < 0 ? -apart : apart;
    }
    return total;
}

/* The marks of a leaf that could be within a squared distance, which are about a sixth of them.
 * The rest are ruled out exactly: a city distance c means a squared distance of c * c / 64 or more. */
static size_t screen(const glyphsieve_tree *tree, const uint32_t *cuts, const int16_t *point,
                     int64_t distance, uint32_t *RESTRICT marks)
{
    uint8_t bytes[AXES];
    for (int axis = 0; axis < AXES; axis++)
        bytes[axis] = (uint8_t)point[axis];
    int32_t limit = (int32_t)root_of(AXES * MIN(distance, FARTHEST));
    size_t count = 0;
    for (uint32_t first = cuts[1]; first < cuts[2]; first += 64) {
        uint64_t near = 0;
        for (uint32_t at = MIN(first + 64, cuts[2]); at-- > first;)
            near = 2 * near + (city_distance(tree->centres + (size_t)mark_at(tree, at) * AXES, bytes) <= limit);
        for (; near; near &= near - 1)
            marks[count++] = mark_at(tree, first + (uint32_t)trailing_zeros(near));
    }
    return count;
}

/* Replace marks, which are in order of class, by their classes, each once with its least score. */
static size_t merge_marks(const glyphsieve_tree *tree, uint32_t *RESTRICT numbers,
                          int32_t *RESTRICT scores, size_t count)
{
    size_t kept = 0;
    uint32_t last = UINT32_MAX;
    int32_t least = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t number = tree->mark_classes[numbers[i]];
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
    const uint8_t *centres = tree->centres;
    int32_t least = FARTHEST;
    for (uint32_t at = cuts[0]; at < cuts[1]; at++) {
        int32_t distance = squared_distance(centres + (size_t)mark_at(tree, at) * AXES, point);
        least = MIN(least, distance);
    }
    *nearest = least;
    int64_t yardstick = MIN((int64_t)(least + SLACK) * widen / REACH_UNIT, FARTHEST);
    size_t near = screen(tree, cuts, point, tree->longest_reach * yardstick / REACH_UNIT, w->places);
    size_t count = 0;
    for (size_t i = 0; i < near; i++) {
        uint32_t mark = w->numbers[count] = w->places[i];
        int32_t distance = w->scores[count] = squared_distance(centres + (size_t)mark * AXES, point);
        count += (int64_t)distance * REACH_UNIT <= tree->reaches[mark] * yardstick;
    }
    return merge_marks(tree, w->numbers, w->scores, count);
}

static glyphsieve_match match_of(const glyphsieve_tree *tree, uint32_t number, int32_t score)
{
    glyphsieve_class name = tree->classes[number];
    glyphsieve_match match = {tree->symbols[name.symbol], tree->fonts[name.font], number, score};
    return match;
}

/* List what the gate passed, by score and then by class. Each goes behind as many as have a lower
 * score. Counting those is quadratic, but has no branch to guess wrong and fills vectors. */
static void list_by_score(const glyphsieve_tree *tree, const lists *w, size_t count)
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
        list_by_score(tree, w, count);
        /* A class that was added to a tree is no anchor, and can be nearer than all of them. */
        shortlist->unfamiliar = (count ? MIN(nearest, w->classes[0].score) : nearest) > tree->familiar;
    } else {
        for (uint32_t i = 0; i < count; i++)
            w->classes[i] = match_of(tree, tree->mark_classes[mark_at(tree, cuts[1] + i)], 0);
    }
    shortlist->classes = w->classes;
    shortlist->class_count = count;
    shortlist->symbols = w->symbols;
    shortlist->symbol_count = list_symbols(tree, w->classes, count, w->seen, w->symbols);
}
