cmake_minimum_required(VERSION 3.16)
project(gesture_msgs)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME}
  msg/ArmbandStatus.msg
  msg/Concentration.msg
  msg/Contact.msg
  msg/Cue.msg
  msg/Distraction.msg
  msg/DroneStatus.msg
  msg/Eeg.msg
  msg/Emg.msg
  msg/GazePoint.msg
  msg/Gesture.msg
  msg/Movement.msg
  msg/SupervisorState.msg
  msg/TaskChange.msg
  msg/Window.msg
  srv/CalibrateGaze.srv
  srv/Vibrate.srv
  DEPENDENCIES std_msgs
)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
