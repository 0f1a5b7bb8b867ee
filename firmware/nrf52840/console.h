/// Lines of text on pin P0.06, at 115200 baud, 8N1. The nRF52840 DK passes that pin on to its USB port.
#pragma once

void console_start(void);
/// It sleeps while the text goes out. The port draws current only from a line's first letter to its '\n'.
void console_put(char letter);
