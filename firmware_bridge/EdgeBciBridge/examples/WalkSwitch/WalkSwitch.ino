// Holds a pin high while edgebci says walk. For an Uno or another AVR board.
// A research tool, not a medical device.

#include <avr/sleep.h>
#include <avr/wdt.h>
#include <edgebci_bridge.h>

// Not pin 13, which the bootloader blinks. Fit a pull-down: the pin floats during a reset.
const uint8_t WALK_PIN = 7;
const uint8_t WALK_CLASS = 1;

eb_bridge bridge;

void setup() {
  digitalWrite(WALK_PIN, LOW);
  pinMode(WALK_PIN, OUTPUT);
  // If loop() ever hangs, the chip resets and the pin drops.
  MCUSR = 0;
  wdt_enable(WDTO_120MS);
  eb_bridge_init(&bridge);
  Serial.begin(115200);
}

void loop() {
  // Only what has come so far, so that a flood cannot keep us from the pin.
  for (int waiting = Serial.available(); waiting > 0; waiting--) {
    eb_bridge_feed(&bridge, Serial.read(), millis());
  }
  digitalWrite(WALK_PIN, eb_bridge_state(&bridge, millis()) == WALK_CLASS);
  wdt_reset();
  sleep_mode();  // Until the next byte or the next millisecond.
}
