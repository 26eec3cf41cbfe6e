"""A ROS 2 node for one cart of a chain. NOT RUN AGAINST ROS 2: it is a sketch to adapt, and no check of this project runs it.

    python3 follower.py --ros-args -p id:=2

It reads /cart2/odom, publishes /cart2/force, and hears /cart1/phalanx. Whatever leads publishes the bytes of phalanx.Leader.announce
on /cart0/phalanx, with steps counted in the same way.
"""

import numpy as np
import phalanx
import rclpy
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data as newest
from std_msgs.msg import Float64, UInt8MultiArray

PERIOD = 0.02
MASS = 1.0
SPACING = 1.0
STALE_STEPS = 3


class Follower(Node):
    def __init__(self) -> None:
        super().__init__("follower")
        i = self.declare_parameter("id", 1).value
        self.controller = phalanx.Controller(states=2, input_limit=[10], period=PERIOD, id=i, neighbors=[i - 1])
        self.offset = [-SPACING * i, 0]
        self.state = np.full(2, np.nan)
        self.measured_at = 0
        self.force = self.create_publisher(Float64, f"/cart{i}/force", newest)
        self.messages = self.create_publisher(UInt8MultiArray, f"/cart{i}/phalanx", newest)
        self.create_subscription(Odometry, f"/cart{i}/odom", self.measure, newest)
        self.create_subscription(UInt8MultiArray, f"/cart{i - 1}/phalanx", self.hear, newest)
        self.create_timer(PERIOD, self.control)

    def now(self) -> int:
        """The period on the clock that the team shares."""
        return round(self.get_clock().now().nanoseconds / (1e9 * PERIOD))

    def measure(self, odometry: Odometry) -> None:
        self.state = np.array([odometry.pose.pose.position.x, odometry.twist.twist.linear.x])
        self.measured_at = self.now()

    def hear(self, message: UInt8MultiArray) -> None:
        try:
            self.controller.hear(bytes(message.data))
        except phalanx.MessageError as error:
            self.get_logger().warning(str(error), throttle_duration_sec=5)

    def control(self) -> None:
        step = self.now()
        # A state that is not finite gives a force of zero.
        state = self.state if step - self.measured_at <= STALE_STEPS else np.full(2, np.nan)
        self.messages.publish(UInt8MultiArray(data=self.controller.observe(step, state, [0, 1 / MASS], self.offset)))
        self.force.publish(Float64(data=float(self.controller.step()[0])))


if __name__ == "__main__":
    rclpy.init()
    rclpy.spin(Follower())
