/// A sketch includes this, which is how Arduino finds the library. Others may include either header alone.
#pragma once

#include <starling/radio.h>
#include <starling/timed.h>
