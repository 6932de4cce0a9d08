# A span in which the pilot is asked to do something. In a bag, these are the labels.

std_msgs/Header header  # stamp: when the span starts
float64 duration        # s
string label            # a gesture, a mental state, or look
string variant          # how to do it, where there are several ways, such as eyes_closed
float32 x               # for look: the target, as in GazePoint
float32 y
