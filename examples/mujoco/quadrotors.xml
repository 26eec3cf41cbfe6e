<!--
  Four quadrotors, each a free rigid body with four motors that can only push. The mass, inertia, motor places, thrust to weight of 2.25
  and torque per thrust are a Crazyflie 2's, as published in utiasDSL/gym-pybullet-drones (assets/cf2x.urdf).
-->
<mujoco model="four quadrotors">
  <option timestep="0.002" integrator="RK4" density="1.2" viscosity="1.8e-5"/>
  <default>
    <geom type="cylinder" size="0.06 0.0125"/>
    <motor ctrllimited="true" ctrlrange="0 0.149"/>
    <default class="clockwise"><motor gear="0 0 1 0 0 -0.0251"/></default>
    <default class="anticlockwise"><motor gear="0 0 1 0 0 0.0251"/></default>
  </default>
  <worldbody>
    <geom name="floor" type="plane" size="10 10 0.1"/>
    <body name="quadrotor1">
      <freejoint/>
      <inertial pos="0 0 0" mass="0.027" diaginertia="1.4e-5 1.4e-5 2.17e-5"/>
      <geom/>
      <site name="motor1a" pos="0.028 0.028 0"/>
      <site name="motor1b" pos="-0.028 0.028 0"/>
      <site name="motor1c" pos="-0.028 -0.028 0"/>
      <site name="motor1d" pos="0.028 -0.028 0"/>
    </body>
    <body name="quadrotor2">
      <freejoint/>
      <inertial pos="0 0 0" mass="0.027" diaginertia="1.4e-5 1.4e-5 2.17e-5"/>
      <geom/>
      <site name="motor2a" pos="0.028 0.028 0"/>
      <site name="motor2b" pos="-0.028 0.028 0"/>
      <site name="motor2c" pos="-0.028 -0.028 0"/>
      <site name="motor2d" pos="0.028 -0.028 0"/>
    </body>
    <body name="quadrotor3">
      <freejoint/>
      <inertial pos="0 0 0" mass="0.027" diaginertia="1.4e-5 1.4e-5 2.17e-5"/>
      <geom/>
      <site name="motor3a" pos="0.028 0.028 0"/>
      <site name="motor3b" pos="-0.028 0.028 0"/>
      <site name="motor3c" pos="-0.028 -0.028 0"/>
      <site name="motor3d" pos="0.028 -0.028 0"/>
    </body>
    <body name="quadrotor4">
      <freejoint/>
      <inertial pos="0 0 0" mass="0.027" diaginertia="1.4e-5 1.4e-5 2.17e-5"/>
      <geom/>
      <site name="motor4a" pos="0.028 0.028 0"/>
      <site name="motor4b" pos="-0.028 0.028 0"/>
      <site name="motor4c" pos="-0.028 -0.028 0"/>
      <site name="motor4d" pos="0.028 -0.028 0"/>
    </body>
  </worldbody>
  <actuator>
    <motor site="motor1a" class="clockwise"/>
    <motor site="motor1b" class="anticlockwise"/>
    <motor site="motor1c" class="clockwise"/>
    <motor site="motor1d" class="anticlockwise"/>
    <motor site="motor2a" class="clockwise"/>
    <motor site="motor2b" class="anticlockwise"/>
    <motor site="motor2c" class="clockwise"/>
    <motor site="motor2d" class="anticlockwise"/>
    <motor site="motor3a" class="clockwise"/>
    <motor site="motor3b" class="anticlockwise"/>
    <motor site="motor3c" class="clockwise"/>
    <motor site="motor3d" class="anticlockwise"/>
    <motor site="motor4a" class="clockwise"/>
    <motor site="motor4b" class="anticlockwise"/>
    <motor site="motor4c" class="clockwise"/>
    <motor site="motor4d" class="anticlockwise"/>
  </actuator>
</mujoco>
