<additional>
    <!-- Stands in for congestion further down the road: each lane's limit (m/s) there falls and
         recovers, a little out of step with its neighbours. -->
    <variableSpeedSign id="lane_0" lanes="bottleneck_0">
        <step time="87" speed="4"/> <step time="120" speed="11"/>
        <step time="206" speed="0.1"/> <step time="227" speed="17"/>
        <step time="325" speed="3"/> <step time="353" speed="13"/>
        <step time="422" speed="0.1"/> <step time="456" speed="21"/>
        <step time="546" speed="2"/> <step time="569" speed="10"/>
        <step time="632" speed="0.1"/> <step time="668" speed="24"/>
        <step time="828" speed="3"/> <step time="850" speed="12"/>
        <step time="916" speed="0.1"/> <step time="938" speed="15"/>
    </variableSpeedSign>
    <variableSpeedSign id="lane_1" lanes="bottleneck_1">
        <step time="102" speed="4"/> <step time="134" speed="12"/>
        <step time="207" speed="0.1"/> <step time="233" speed="18"/>
        <step time="327" speed="3"/> <step time="356" speed="14"/>
        <step time="401" speed="0.1"/> <step time="428" speed="22"/>
        <step time="551" speed="2"/> <step time="573" speed="11"/>
        <step time="656" speed="0.1"/> <step time="696" speed="25"/>
        <step time="812" speed="3"/> <step time="836" speed="13"/>
        <step time="906" speed="0.1"/> <step time="927" speed="16"/>
    </variableSpeedSign>
    <variableSpeedSign id="lane_2" lanes="bottleneck_2">
        <step time="74" speed="4"/> <step time="102" speed="13"/>
        <step time="173" speed="0.1"/> <step time="196" speed="19"/>
        <step time="332" speed="3"/> <step time="360" speed="15"/>
        <step time="416" speed="0.1"/> <step time="451" speed="23"/>
        <step time="569" speed="2"/> <step time="589" speed="12"/>
        <step time="668" speed="0.1"/> <step time="704" speed="26"/>
        <step time="820" speed="3"/> <step time="839" speed="14"/>
        <step time="908" speed="0.1"/> <step time="927" speed="17"/>
    </variableSpeedSign>
    <variableSpeedSign id="lane_3" lanes="bottleneck_3">
        <step time="80" speed="4"/> <step time="111" speed="14"/>
        <step time="185" speed="0.1"/> <step time="208" speed="20"/>
        <step time="329" speed="3"/> <step time="360" speed="16"/>
        <step time="411" speed="0.1"/> <step time="441" speed="24"/>
        <step time="574" speed="2"/> <step time="594" speed="13"/>
        <step time="668" speed="0.1"/> <step time="702" speed="27"/>
        <step time="846" speed="3"/> <step time="869" speed="15"/>
        <step time="928" speed="0.1"/> <step time="956" speed="18"/>
    </variableSpeedSign>
</additional>
