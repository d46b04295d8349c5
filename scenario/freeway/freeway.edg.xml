<edges>
    <edge id="approach" from="entry" to="first_camera" numLanes="4" speed="27"/>
    <edge id="observed" from="first_camera" to="last_camera" numLanes="4" speed="27"/>
    <edge id="beyond" from="last_camera" to="bottleneck" numLanes="4" speed="27"/>
    <edge id="bottleneck" from="bottleneck" to="exit" numLanes="4" speed="27"/>
</edges>
