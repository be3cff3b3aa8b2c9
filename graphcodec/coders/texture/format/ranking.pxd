# The cheapest few of many items. Among equal costs the first offered leads, which the matching of blocks relies on.

cdef enum:
    MOST_RANKED = 16

# The cheapest `limit` of what it was offered, cheapest first.
cdef struct Ranking:
    int count, limit
    int items[MOST_RANKED]
    float costs[MOST_RANKED]

cdef inline void start_ranking(Ranking* ranking, int limit) noexcept nogil:
    ranking.count = 0
    ranking.limit = limit

cdef inline bint has_room_for(Ranking* ranking, float cost) noexcept nogil:
    return ranking.count < ranking.limit or (ranking.limit > 0 and cost < ranking.costs[ranking.limit - 1])

cdef inline void offer(Ranking* ranking, int item, float cost) noexcept nogil:
    if not has_room_for(ranking, cost):
        return
    cdef int place = min(ranking.count, ranking.limit - 1)
    ranking.count = place + 1
    while place and cost < ranking.costs[place - 1]:
        ranking.items[place], ranking.costs[place] = ranking.items[place - 1], ranking.costs[place - 1]
        place -= 1
    ranking.items[place], ranking.costs[place] = item, cost
