/* Receives edgebci's serial frames, and falls to rest when they stop. C99, no heap.
 *
 *   EB1,<sequence 0-255>,<class, 0 = rest>,<confidence 0-100>,<fault, 0 = none>*<CRC>\n
 *
 * Frames that are corrupt, repeated or out of order count for nothing. At start and after any
 * loss, a movement is taken only once a rest frame has come.
 */
#ifndef EDGEBCI_BRIDGE_H
#define EDGEBCI_BRIDGE_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define EB_BRIDGE_REST 0
#define EB_BRIDGE_TIMEOUT_MS 250u

typedef struct {
    /* Of the latest frame that counted. You may read these two. */
    uint8_t confidence, fault;

    uint8_t sequence, state, length;
    bool has_sequence, linked, armed;
    uint32_t frame_ms;
    uint8_t line[22];
} eb_bridge;

void eb_bridge_init(eb_bridge *);

/* Takes one received byte. True if it ends a frame that counts. `now_ms` may wrap around. */
bool eb_bridge_feed(eb_bridge *, uint8_t byte, uint32_t now_ms);

/* The class to act on. Ask on every turn of your loop, whether or not bytes have come. */
uint8_t eb_bridge_state(eb_bridge *, uint32_t now_ms);

#ifdef __cplusplus
}
#endif

#endif
