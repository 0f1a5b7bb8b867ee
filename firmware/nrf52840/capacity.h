#pragma once

/// The room for the stack. The runs in Renode check the high-water mark against it.
#define FIRMWARE_STACK_BYTES 2048
