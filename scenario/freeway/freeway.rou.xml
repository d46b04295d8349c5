<routes>
    <!-- EIDM drivers misjudge gaps and pull away late, so a slowdown grows into a jam. -->
    <vTypeDistribution id="traffic">
        <vType id="car" probability="0.45" carFollowModel="EIDM" lcKeepRight="0"
               length="4.5" minGap="2.0" tau="1.1" accel="2.1" decel="2.4"
               speedFactor="normc(1,0.08,0.8,1.2)"/>
        <vType id="car_brisk" probability="0.25" carFollowModel="EIDM" lcKeepRight="0"
               length="4.3" minGap="1.6" tau="0.9" accel="2.6" decel="2.8"
               speedFactor="normc(1.05,0.08,0.8,1.2)"/>
        <vType id="car_calm" probability="0.26" carFollowModel="EIDM" lcKeepRight="0"
               length="4.9" minGap="2.4" tau="1.4" accel="1.7" decel="2.0"
               speedFactor="normc(0.95,0.08,0.8,1.2)"/>
        <vType id="truck" probability="0.04" carFollowModel="EIDM" lcKeepRight="0"
               vClass="truck" length="14" minGap="3.0" tau="1.6" accel="0.9" decel="2.0" maxSpeed="25"/>
    </vTypeDistribution>
    <route id="through" edges="approach observed beyond bottleneck"/>
    <flow id="peak" type="traffic" route="through" begin="0" end="1200" vehsPerHour="7400"
          departLane="free" departSpeed="avg"/>
</routes>
