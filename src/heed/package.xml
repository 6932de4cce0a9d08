<?xml version="1.0"?>
<package format="3">
  <name>heed</name>
  <version>0.1.0</version>
  <description>Heed without ROS: whole flights in virtual time.</description>
  <maintainer email="maintainers@users.noreply.heed.example">Heed maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>flight_supervisor</exec_depend>
  <exec_depend>gaze_tracker</exec_depend>
  <exec_depend>heed_node</exec_depend>
  <exec_depend>heed_recordings</exec_depend>
  <exec_depend>heed_sim</exec_depend>
  <exec_depend>intent_classifiers</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>signal_sync</exec_depend>
  <exec_depend>tello_bridge</exec_depend>

  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
