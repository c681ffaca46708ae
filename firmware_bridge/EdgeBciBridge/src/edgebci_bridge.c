#include "edgebci_bridge.h"

#include <string.h>

enum { SEQUENCE, STATE, CONFIDENCE, FAULT, FIELDS };

#define PREFIX "EB1,"
#define PREFIX_LENGTH 4
#define CRC_DIGITS 4
#define TOO_LONG UINT8_MAX

/* CRC-16/CCITT-FALSE */
static uint16_t crc16(const uint8_t *bytes, uint8_t count)
{
    uint16_t crc = 0xFFFF;
    while (count--) {
        crc ^= (uint16_t)((unsigned)*bytes++ << 8);
        for (uint8_t bit = 0; bit < 8; bit++)
            crc = (uint16_t)((unsigned)crc << 1 ^ (crc & 0x8000u ? 0x1021u : 0u));
    }
    return crc;
}

static bool has_valid_crc(const uint8_t *line, uint8_t body_length)
{
    uint16_t crc = crc16(line, body_length);
    for (uint8_t digit = CRC_DIGITS; digit; digit--, crc >>= 4)
        if (line[body_length + digit] != (uint8_t)"0123456789ABCDEF"[crc & 15])
            return false;
    return line[body_length] == '*';
}

static bool parse(const uint8_t *line, uint8_t length, uint8_t fields[FIELDS])
{
    if (length == TOO_LONG || length <= PREFIX_LENGTH + CRC_DIGITS)
        return false;
    const uint8_t body_length = (uint8_t)(length - CRC_DIGITS - 1);
    if (memcmp(line, PREFIX, PREFIX_LENGTH) || !has_valid_crc(line, body_length))
        return false;

    const uint8_t *at = line + PREFIX_LENGTH; /* The '*' stops it at the latest. */
    for (uint8_t field = 0; field < FIELDS; field++, at++) {
        unsigned value = 0, digits = 0;
        for (; digits < 3 && *at >= '0' && *at <= '9'; digits++)
            value = 10 * value + (unsigned)(*at++ - '0');
        const bool ended = field == FAULT ? at == line + body_length : *at == ',';
        if (!digits || value > UINT8_MAX || !ended)
            return false;
        fields[field] = (uint8_t)value;
    }
    return fields[CONFIDENCE] <= 100;
}

/* After a loss the host may have started again, and so any other number will do. */
static bool is_new(const eb_bridge *self, uint8_t sequence)
{
    const uint8_t advance = (uint8_t)(sequence - self->sequence);
    return !self->has_sequence || (advance && (advance < 128 || !self->linked));
}

void eb_bridge_init(eb_bridge *self)
{
    memset(self, 0, sizeof *self);
}

uint8_t eb_bridge_state(eb_bridge *self, uint32_t now_ms)
{
    if (self->linked && (uint32_t)(now_ms - self->frame_ms) >= EB_BRIDGE_TIMEOUT_MS)
        self->linked = self->armed = false;
    return self->armed ? self->state : EB_BRIDGE_REST;
}

bool eb_bridge_feed(eb_bridge *self, uint8_t byte, uint32_t now_ms)
{
    if (byte != '\n') {
        if (self->length < sizeof self->line)
            self->line[self->length++] = byte;
        else
            self->length = TOO_LONG;
        return false;
    }
    uint8_t fields[FIELDS];
    const bool valid = parse(self->line, self->length, fields);
    self->length = 0;
    eb_bridge_state(self, now_ms); /* A frame that comes too late must not hide the loss. */
    if (!valid || !is_new(self, fields[SEQUENCE]))
        return false;

    self->sequence = fields[SEQUENCE];
    self->state = fields[FAULT] ? EB_BRIDGE_REST : fields[STATE];
    self->confidence = fields[CONFIDENCE];
    self->fault = fields[FAULT];
    self->frame_ms = now_ms;
    self->has_sequence = self->linked = true;
    if (fields[STATE] == EB_BRIDGE_REST)
        self->armed = true;
    return true;
}
