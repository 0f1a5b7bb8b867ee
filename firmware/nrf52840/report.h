/// What the board prints: lines of JSON, with the fields of starling-node's.
#pragma once

#include <starling/timed.h>

void report_result(const starling_timed* node, const starling_timed_settings* settings, uint32_t index,
                   const starling_timed_result* result);
/// `problem` must need no escaping.
void report_problem(const char* problem);
