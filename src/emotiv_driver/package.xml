<?xml version="1.0"?>
<package format="3">
  <name>emotiv_driver</name>
  <version>0.1.0</version>
  <description>Driver for the Emotiv EPOC headsets.</description>
  <maintainer email="maintainers@users.noreply.heed.example">Heed maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>gesture_msgs</exec_depend>
  <exec_depend>heed_node</exec_depend>
  <exec_depend>python3-hidapi</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-pycryptodome</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>signal_sync</exec_depend>

  <test_depend>diagnostic_msgs</test_depend>
  <test_depend>python3-hypothesis</test_depend>
  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
