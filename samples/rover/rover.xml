<!-- A rover of 10 kg. Its back axle rocks, and each wheel has ten lugs and a geared motor that holds a speed. -->
<mujoco model="rover">
  <option timestep="0.002" integrator="implicitfast"/>
  <default>
    <geom contype="0" conaffinity="0"/>
    <default class="wheel">
      <joint axis="0 1 0" armature="0.02"/>
      <geom type="cylinder" size="0.09 0.04" zaxis="0 1 0" mass="0.84"/>
      <default class="lug">
        <geom type="box" size="0.008 0.04 0.008" pos="0.094 0 0" zaxis="0 0 1" mass="0.006"/>
      </default>
    </default>
    <velocity kv="2" forcerange="-3 3"/>
  </default>
  <worldbody>
    <body name="chassis" pos="0 0 0.1">
      <freejoint/>
      <geom type="box" size="0.2 0.09 0.03" pos="0 0 0.04" mass="6"/>
      <body name="front left" pos="0.17 0.15 0" childclass="wheel">
        <joint name="front left"/><geom/><replicate count="10" euler="0 36 0"><geom class="lug"/></replicate>
      </body>
      <body name="front right" pos="0.17 -0.15 0" childclass="wheel">
        <joint name="front right"/><geom/><replicate count="10" euler="0 36 0"><geom class="lug"/></replicate>
      </body>
      <body name="back axle" pos="-0.17 0 0">
        <joint axis="1 0 0" damping="0.2"/>
        <geom type="capsule" size="0.012 0.11" zaxis="0 1 0" mass="0.4"/>
        <body name="back left" pos="0 0.15 0" childclass="wheel">
          <joint name="back left"/><geom/><replicate count="10" euler="0 36 0"><geom class="lug"/></replicate>
        </body>
        <body name="back right" pos="0 -0.15 0" childclass="wheel">
          <joint name="back right"/><geom/><replicate count="10" euler="0 36 0"><geom class="lug"/></replicate>
        </body>
      </body>
    </body>
  </worldbody>
  <actuator>
    <velocity joint="front left"/>
    <velocity joint="front right"/>
    <velocity joint="back left"/>
    <velocity joint="back right"/>
  </actuator>
</mujoco>
