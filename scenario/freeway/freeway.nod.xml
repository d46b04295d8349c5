<nodes>
    <node id="entry" x="-500" y="0"/>
    <node id="first_camera" x="0" y="0"/>
    <node id="last_camera" x="500" y="0"/>
    <node id="bottleneck" x="750" y="0"/>
    <node id="exit" x="800" y="0"/>
</nodes>
