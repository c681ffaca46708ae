/* Feeds the bridge from standard input, in steps of a byte and the milliseconds before it. For
 * each step it writes two bytes: whether a frame counted, and the state. The clock wraps early on. */
#include <stdio.h>

#include "edgebci_bridge.h"

int main(void)
{
    eb_bridge bridge;
    eb_bridge_init(&bridge);
    uint32_t now_ms = UINT32_MAX - 200;
    for (uint8_t step[2]; fread(step, sizeof step, 1, stdin);) {
        now_ms += step[1];
        const bool counted = eb_bridge_feed(&bridge, step[0], now_ms);
        putchar(counted);
        putchar(eb_bridge_state(&bridge, now_ms));
    }
    return 0;
}
