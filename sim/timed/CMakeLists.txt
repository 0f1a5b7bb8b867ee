# The timed method on the virtual radio. starling-deploy uses it too.
starling_library(timed_plan FOLDERS . PUBLIC starling::medium starling::timed)
