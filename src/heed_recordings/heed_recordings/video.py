"""Pictures for the bag. Raw, a Tello's video would take 200 GB an hour."""

import io

from PIL import Image as Picture
from rclpy.serialization import deserialize_message, serialize_message
from sensor_msgs.msg import CompressedImage, Image

from heed_recordings.journal import Message

IMAGE, COMPRESSED = "sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage"
QUALITY = 85
# For each encoding: Pillow's mode, its name for the byte order, and what image_transport decodes to.
ENCODINGS = {"bgr8": ("RGB", "BGR", "bgr8"), "rgb8": ("RGB", "RGB", "bgr8"), "mono8": ("L", "L", "mono8")}


def compressed(message: Message) -> Message:
    """The JPEG that image_transport would publish; the message itself if it cannot be made one."""
    image = deserialize_message(message.data, Image)
    jpeg = io.BytesIO()
    try:
        mode, order, decoded = ENCODINGS[image.encoding]
        picture = Picture.frombytes(mode, (image.width, image.height), image.data, "raw", order, image.step)
        picture.save(jpeg, "JPEG", quality=QUALITY)
    except (KeyError, ValueError):
        return message
    small = CompressedImage(header=image.header, format=f"{image.encoding}; jpeg compressed {decoded}")
    small.data.frombytes(jpeg.getvalue())
    return message._replace(
        topic=f"{message.topic}/compressed", kind=COMPRESSED, data=serialize_message(small)
    )
