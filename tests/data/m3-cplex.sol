<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header
   problemName="m3.mps"
   solutionName="incumbent"
   solutionIndex="-1"
   objectiveValue="37.799999999999997"
   solutionTypeValue="3"
   solutionTypeString="primal"
   solutionStatusValue="101"
   solutionStatusString="integer optimal solution"
   solutionMethodString="mip"
   primalFeasible="1"
   dualFeasible="1"
   MIPNodes="0"
   MIPIterations="90"
   writeLevel="1"/>
 <quality
   epInt="1.0000000000000001e-05"
   epRHS="9.9999999999999995e-07"
   maxIntInfeas="0"
   maxPrimalInfeas="1.7763568394002505e-15"
   maxX="7.3000000000000007"
   maxSlack="14.199999999999999"/>
 <linearConstraints>
  <constraint name="low_x_1" index="0" slack="0"/>
  <constraint name="low_x_2" index="1" slack="-5.8000000000000007"/>
  <constraint name="low_x_3" index="2" slack="-2.0000000000000009"/>
  <constraint name="low_y_1" index="3" slack="0"/>
  <constraint name="low_y_2" index="4" slack="0"/>
  <constraint name="low_y_3" index="5" slack="1.7763568394002505e-15"/>
  <constraint name="high_x_1" index="6" slack="7.9999999999999991"/>
  <constraint name="high_x_2" index="7" slack="1.1999999999999993"/>
  <constraint name="high_x_3" index="8" slack="4.1999999999999993"/>
  <constraint name="high_y_1" index="9" slack="1.7763568394002505e-15"/>
  <constraint name="high_y_2" index="10" slack="1.7763568394002505e-15"/>
  <constraint name="high_y_3" index="11" slack="0"/>
  <constraint name="dist_x_1_2" index="12" slack="-13.300000000000001"/>
  <constraint name="dist_x_1_3" index="13" slack="-5.8000000000000007"/>
  <constraint name="dist_x_2_3" index="14" slack="0"/>
  <constraint name="dist_x_2_1" index="15" slack="-0.69999999999999929"/>
  <constraint name="dist_x_3_1" index="16" slack="0"/>
  <constraint name="dist_x_3_2" index="17" slack="-6.7999999999999998"/>
  <constraint name="dist_y_1_2" index="18" slack="0"/>
  <constraint name="dist_y_1_3" index="19" slack="0"/>
  <constraint name="dist_y_2_3" index="20" slack="0"/>
  <constraint name="dist_y_2_1" index="21" slack="0"/>
  <constraint name="dist_y_3_1" index="22" slack="0"/>
  <constraint name="dist_y_3_2" index="23" slack="0"/>
  <constraint name="area_1_1" index="24" slack="8.8817841970012523e-16"/>
  <constraint name="area_1_2" index="25" slack="-0.01254156751919222"/>
  <constraint name="area_1_3" index="26" slack="-0.050216009864625377"/>
  <constraint name="area_1_4" index="27" slack="-0.11317274357903795"/>
  <constraint name="area_1_5" index="28" slack="-0.20166145457276308"/>
  <constraint name="area_1_6" index="29" slack="-0.31603308831994958"/>
  <constraint name="area_1_7" index="30" slack="-0.4567412417448784"/>
  <constraint name="area_1_8" index="31" slack="-0.62434396229480082"/>
  <constraint name="area_1_9" index="32" slack="-0.81950596100774664"/>
  <constraint name="area_1_10" index="33" slack="-1.0430012489126614"/>
  <constraint name="area_1_11" index="34" slack="-1.2957162063140979"/>
  <constraint name="area_1_12" index="35" slack="-1.5786530983138931"/>
  <constraint name="area_1_13" index="36" slack="-1.8929340512462653"/>
  <constraint name="area_1_14" index="37" slack="-2.2398055005071802"/>
  <constraint name="area_1_15" index="38" slack="-2.6206431349651487"/>
  <constraint name="area_1_16" index="39" slack="-3.0369573535296057"/>
  <constraint name="area_1_17" index="40" slack="-3.4903992558679908"/>
  <constraint name="area_2_1" index="41" slack="0"/>
  <constraint name="area_2_2" index="42" slack="-0.014845200282945115"/>
  <constraint name="area_2_3" index="43" slack="-0.059437703023254684"/>
  <constraint name="area_2_4" index="44" slack="-0.13394843186556571"/>
  <constraint name="area_2_5" index="45" slack="-0.23866298749853421"/>
  <constraint name="area_2_6" index="46" slack="-0.37398274248780261"/>
  <constraint name="area_2_7" index="47" slack="-0.54042637909710223"/>
  <constraint name="area_2_8" index="48" slack="-0.7386318781341128"/>
  <constraint name="area_2_9" index="49" slack="-0.96935896439112845"/>
  <constraint name="area_2_10" index="50" slack="-1.2334920179054674"/>
  <constraint name="area_2_11" index="51" slack="-1.5320434643819869"/>
  <constraint name="area_2_12" index="52" slack="-1.8661576559050204"/>
  <constraint name="area_2_13" index="53" slack="-2.2371152568189032"/>
  <constraint name="area_2_14" index="54" slack="-2.6463381529809951"/>
  <constraint name="area_3_1" index="55" slack="-1.7763568394002505e-15"/>
  <constraint name="area_3_2" index="56" slack="-0.016984179175194569"/>
  <constraint name="area_3_3" index="57" slack="-0.06800289447580532"/>
  <constraint name="area_3_4" index="58" slack="-0.15325493727072548"/>
  <constraint name="area_3_5" index="59" slack="-0.27307248663557715"/>
  <constraint name="area_3_6" index="60" slack="-0.42792240430593864"/>
  <constraint name="area_3_7" index="61" slack="-0.61840805331268278"/>
  <constraint name="area_3_8" index="62" slack="-0.84527164959584233"/>
  <constraint name="area_3_9" index="63" slack="-1.1093971526494943"/>
  <constraint name="area_3_10" index="64" slack="-1.4118137107968991"/>
  <constraint name="area_3_11" index="65" slack="-1.7536996720773974"/>
  <constraint name="area_3_12" index="66" slack="-2.1363871736673499"/>
  <constraint name="apart_x_1_2" index="67" slack="3.8000000000000007"/>
  <constraint name="apart_x_1_3" index="68" slack="0"/>
  <constraint name="apart_x_2_3" index="69" slack="13.199999999999999"/>
  <constraint name="apart_x_2_1" index="70" slack="11.199999999999999"/>
  <constraint name="apart_x_3_1" index="71" slack="14.199999999999999"/>
  <constraint name="apart_x_3_2" index="72" slack="0"/>
  <constraint name="apart_y_1_2" index="73" slack="1.7763568394002505e-15"/>
  <constraint name="apart_y_1_3" index="74" slack="0"/>
  <constraint name="apart_y_2_3" index="75" slack="0"/>
  <constraint name="apart_y_2_1" index="76" slack="1.7763568394002505e-15"/>
  <constraint name="apart_y_3_1" index="77" slack="0"/>
  <constraint name="apart_y_3_2" index="78" slack="0"/>
  <constraint name="sp_a_1_2_3" index="79" slack="1"/>
  <constraint name="sp_b_1_2_3" index="80" slack="0"/>
  <constraint name="sp_c_1_2_3" index="81" slack="0"/>
  <constraint name="sp_d_1_2_3" index="82" slack="-1"/>
  <constraint name="symc_x_1_3" index="83" slack="2.9000000000000004"/>
  <constraint name="symc_y_1_3" index="84" slack="0"/>
  <constraint name="symz_x_1_3" index="85" slack="1"/>
  <constraint name="symz_y_1_3" index="86" slack="0"/>
  <constraint name="symd_1_3" index="87" slack="-0.728823331612932"/>
 </linearConstraints>
 <variables>
  <variable name="cx_1" index="0" value="1.0000000000000004"/>
  <variable name="cx_2" index="1" value="7.3000000000000007"/>
  <variable name="cx_3" index="2" value="3.9000000000000008"/>
  <variable name="cy_1" index="3" value="2.4999999999999991"/>
  <variable name="cy_2" index="4" value="2.4999999999999991"/>
  <variable name="cy_3" index="5" value="2.4999999999999991"/>
  <variable name="w_1" index="6" value="2.0000000000000009"/>
  <variable name="w_2" index="7" value="3.0000000000000009"/>
  <variable name="w_3" index="8" value="3.7999999999999998"/>
  <variable name="h_1" index="9" value="4.9999999999999982"/>
  <variable name="h_2" index="10" value="4.9999999999999982"/>
  <variable name="h_3" index="11" value="5.0000000000000018"/>
  <variable name="dx_1_2" index="12" value="7"/>
  <variable name="dx_1_3" index="13" value="2.9000000000000004"/>
  <variable name="dx_2_3" index="14" value="3.3999999999999999"/>
  <variable name="dy_1_2" index="15" value="0"/>
  <variable name="dy_1_3" index="16" value="0"/>
  <variable name="dy_2_3" index="17" value="0"/>
  <variable name="z1_1_2" index="18" value="1"/>
  <variable name="z1_1_3" index="19" value="1"/>
  <variable name="z1_2_3" index="20" value="-0"/>
  <variable name="z2_1_2" index="21" value="0"/>
  <variable name="z2_1_3" index="22" value="0"/>
  <variable name="z2_2_3" index="23" value="1"/>
 </variables>
</CPLEXSolution>
