<?xml version="1.0"?>
<package format="3">
  <name>intent_classifiers</name>
  <version>0.1.0</version>
  <description>Training, profiles and ONNX classifiers for gestures and mental states.</description>
  <maintainer email="maintainers@users.noreply.heed.example">Heed maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>gesture_msgs</exec_depend>
  <exec_depend>heed_node</exec_depend>
  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-onnxruntime-pip</exec_depend>
  <exec_depend>python3-protobuf</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-sklearn</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>signal_sync</exec_depend>

  <test_depend>heed_recordings</test_depend>
  <test_depend>heed_sim</test_depend>
  <test_depend>python3-hypothesis</test_depend>
  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
