<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header
   problemName="m3.mps"
   objectiveValue="13.02706001032241"
   solutionTypeValue="1"
   solutionTypeString="basic"
   solutionStatusValue="1"
   solutionStatusString="optimal"
   solutionMethodString="dual"
   primalFeasible="1"
   dualFeasible="1"
   simplexIterations="29"
   writeLevel="1"/>
 <quality
   epRHS="9.9999999999999995e-07"
   epOpt="9.9999999999999995e-07"
   maxPrimalInfeas="3.5527136788005009e-15"
   maxDualInfeas="0"
   maxPrimalResidual="3.1086244689504383e-15"
   maxDualResidual="0"
   maxX="5.0000000000000018"
   maxPi="6"
   maxSlack="14.999999999999996"
   maxRedCost="6"
   kappa="19.366173341326867"/>
 <linearConstraints>
  <constraint name="low_x_1" index="0" status="LL" slack="0" dual="0"/>
  <constraint name="low_x_2" index="1" status="BS" slack="-1.6711766683870701" dual="-0"/>
  <constraint name="low_x_3" index="2" status="BS" slack="-1.2711766683870702" dual="-0"/>
  <constraint name="low_y_1" index="3" status="LL" slack="0" dual="0"/>
  <constraint name="low_y_2" index="4" status="BS" slack="8.8817841970012523e-16" dual="-0"/>
  <constraint name="low_y_3" index="5" status="BS" slack="1.7763568394002505e-15" dual="-0"/>
  <constraint name="high_x_1" index="6" status="BS" slack="8" dual="0"/>
  <constraint name="high_x_2" index="7" status="BS" slack="5.3288233316129299" dual="0"/>
  <constraint name="high_x_3" index="8" status="BS" slack="4.9288233316129295" dual="0"/>
  <constraint name="high_y_1" index="9" status="BS" slack="-8.8817841970012523e-16" dual="0"/>
  <constraint name="high_y_2" index="10" status="BS" slack="8.8817841970012523e-16" dual="0"/>
  <constraint name="high_y_3" index="11" status="LL" slack="0" dual="0"/>
  <constraint name="dist_x_1_2" index="12" status="BS" slack="-4.3423533367741403" dual="-0"/>
  <constraint name="dist_x_1_3" index="13" status="BS" slack="-4.3423533367741403" dual="-0"/>
  <constraint name="dist_x_2_3" index="14" status="BS" slack="-0" dual="-0"/>
  <constraint name="dist_x_2_1" index="15" status="LL" slack="0" dual="0"/>
  <constraint name="dist_x_3_1" index="16" status="LL" slack="0" dual="6"/>
  <constraint name="dist_x_3_2" index="17" status="LL" slack="0" dual="0"/>
  <constraint name="dist_y_1_2" index="18" status="LL" slack="0" dual="0"/>
  <constraint name="dist_y_1_3" index="19" status="BS" slack="1.3322676295501878e-15" dual="-0"/>
  <constraint name="dist_y_2_3" index="20" status="LL" slack="0" dual="-0"/>
  <constraint name="dist_y_2_1" index="21" status="BS" slack="-1.3322676295501878e-15" dual="-0"/>
  <constraint name="dist_y_3_1" index="22" status="LL" slack="0" dual="6"/>
  <constraint name="dist_y_3_2" index="23" status="BS" slack="-0" dual="-0"/>
  <constraint name="area_1_1" index="24" status="LL" slack="0" dual="0"/>
  <constraint name="area_1_2" index="25" status="BS" slack="-0.012541567519193109" dual="-0"/>
  <constraint name="area_1_3" index="26" status="BS" slack="-0.050216009864625821" dual="-0"/>
  <constraint name="area_1_4" index="27" status="BS" slack="-0.11317274357903884" dual="-0"/>
  <constraint name="area_1_5" index="28" status="BS" slack="-0.20166145457276485" dual="-0"/>
  <constraint name="area_1_6" index="29" status="BS" slack="-0.31603308831995136" dual="-0"/>
  <constraint name="area_1_7" index="30" status="BS" slack="-0.45674124174488018" dual="-0"/>
  <constraint name="area_1_8" index="31" status="BS" slack="-0.6243439622948026" dual="-0"/>
  <constraint name="area_1_9" index="32" status="BS" slack="-0.81950596100774842" dual="-0"/>
  <constraint name="area_1_10" index="33" status="BS" slack="-1.0430012489126632" dual="-0"/>
  <constraint name="area_1_11" index="34" status="BS" slack="-1.2957162063140997" dual="-0"/>
  <constraint name="area_1_12" index="35" status="BS" slack="-1.5786530983138958" dual="-0"/>
  <constraint name="area_1_13" index="36" status="BS" slack="-1.892934051246268" dual="-0"/>
  <constraint name="area_1_14" index="37" status="BS" slack="-2.2398055005071829" dual="-0"/>
  <constraint name="area_1_15" index="38" status="BS" slack="-2.6206431349651531" dual="-0"/>
  <constraint name="area_1_16" index="39" status="BS" slack="-3.036957353529611" dual="-0"/>
  <constraint name="area_1_17" index="40" status="BS" slack="-3.4903992558679962" dual="-0"/>
  <constraint name="area_2_1" index="41" status="LL" slack="0" dual="0"/>
  <constraint name="area_2_2" index="42" status="BS" slack="-0.014845200282945115" dual="-0"/>
  <constraint name="area_2_3" index="43" status="BS" slack="-0.059437703023255573" dual="-0"/>
  <constraint name="area_2_4" index="44" status="BS" slack="-0.13394843186556749" dual="-0"/>
  <constraint name="area_2_5" index="45" status="BS" slack="-0.23866298749853421" dual="-0"/>
  <constraint name="area_2_6" index="46" status="BS" slack="-0.3739827424878035" dual="-0"/>
  <constraint name="area_2_7" index="47" status="BS" slack="-0.54042637909710312" dual="-0"/>
  <constraint name="area_2_8" index="48" status="BS" slack="-0.73863187813411457" dual="-0"/>
  <constraint name="area_2_9" index="49" status="BS" slack="-0.96935896439112934" dual="-0"/>
  <constraint name="area_2_10" index="50" status="BS" slack="-1.2334920179054691" dual="-0"/>
  <constraint name="area_2_11" index="51" status="BS" slack="-1.5320434643819887" dual="-0"/>
  <constraint name="area_2_12" index="52" status="BS" slack="-1.8661576559050221" dual="-0"/>
  <constraint name="area_2_13" index="53" status="BS" slack="-2.2371152568189068" dual="-0"/>
  <constraint name="area_2_14" index="54" status="BS" slack="-2.6463381529809986" dual="-0"/>
  <constraint name="area_3_1" index="55" status="LL" slack="0" dual="0"/>
  <constraint name="area_3_2" index="56" status="BS" slack="-0.016984179175193681" dual="-0"/>
  <constraint name="area_3_3" index="57" status="BS" slack="-0.06800289447580532" dual="-0"/>
  <constraint name="area_3_4" index="58" status="BS" slack="-0.15325493727072548" dual="-0"/>
  <constraint name="area_3_5" index="59" status="BS" slack="-0.27307248663557715" dual="-0"/>
  <constraint name="area_3_6" index="60" status="BS" slack="-0.42792240430593864" dual="-0"/>
  <constraint name="area_3_7" index="61" status="BS" slack="-0.61840805331268189" dual="-0"/>
  <constraint name="area_3_8" index="62" status="BS" slack="-0.84527164959584145" dual="-0"/>
  <constraint name="area_3_9" index="63" status="BS" slack="-1.1093971526494935" dual="-0"/>
  <constraint name="area_3_10" index="64" status="BS" slack="-1.4118137107968991" dual="-0"/>
  <constraint name="area_3_11" index="65" status="BS" slack="-1.7536996720773974" dual="-0"/>
  <constraint name="area_3_12" index="66" status="BS" slack="-2.1363871736673499" dual="-0"/>
  <constraint name="apart_x_1_2" index="67" status="LL" slack="0" dual="0"/>
  <constraint name="apart_x_1_3" index="68" status="LL" slack="0" dual="0"/>
  <constraint name="apart_x_2_3" index="69" status="BS" slack="13.199999999999999" dual="0"/>
  <constraint name="apart_x_2_1" index="70" status="BS" slack="14.999999999999996" dual="0"/>
  <constraint name="apart_x_3_1" index="71" status="BS" slack="14.199999999999999" dual="0"/>
  <constraint name="apart_x_3_2" index="72" status="LL" slack="0" dual="0"/>
  <constraint name="apart_y_1_2" index="73" status="LL" slack="0" dual="0"/>
  <constraint name="apart_y_1_3" index="74" status="LL" slack="0" dual="0"/>
  <constraint name="apart_y_2_3" index="75" status="LL" slack="0" dual="0"/>
  <constraint name="apart_y_2_1" index="76" status="BS" slack="-4.4408920985006262e-16" dual="0"/>
  <constraint name="apart_y_3_1" index="77" status="BS" slack="-3.1086244689504383e-15" dual="0"/>
  <constraint name="apart_y_3_2" index="78" status="BS" slack="-3.5527136788005009e-15" dual="0"/>
  <constraint name="sp_a_1_2_3" index="79" status="BS" slack="0.81000000000000028" dual="0"/>
  <constraint name="sp_b_1_2_3" index="80" status="BS" slack="0.18999999999999984" dual="0"/>
  <constraint name="sp_c_1_2_3" index="81" status="BS" slack="-0.1899999999999997" dual="-0"/>
  <constraint name="sp_d_1_2_3" index="82" status="BS" slack="-0.81000000000000016" dual="-0"/>
  <constraint name="symc_x_1_3" index="83" status="BS" slack="2.1711766683870701" dual="0"/>
  <constraint name="symc_y_1_3" index="84" status="BS" slack="-1.3322676295501878e-15" dual="0"/>
  <constraint name="symz_x_1_3" index="85" status="BS" slack="0.92711766683870711" dual="0"/>
  <constraint name="symz_y_1_3" index="86" status="BS" slack="-6.6613381477509392e-16" dual="0"/>
  <constraint name="symd_1_3" index="87" status="LL" slack="0" dual="6"/>
 </linearConstraints>
 <variables>
  <variable name="cx_1" index="0" status="BS" value="1" reducedCost="0"/>
  <variable name="cx_2" index="1" status="BS" value="3.1711766683870701" reducedCost="0"/>
  <variable name="cx_3" index="2" status="BS" value="3.1711766683870701" reducedCost="0"/>
  <variable name="cy_1" index="3" status="BS" value="2.5000000000000004" reducedCost="0"/>
  <variable name="cy_2" index="4" status="BS" value="2.4999999999999991" reducedCost="0"/>
  <variable name="cy_3" index="5" status="BS" value="2.4999999999999991" reducedCost="0"/>
  <variable name="w_1" index="6" status="LL" value="2" reducedCost="0"/>
  <variable name="w_2" index="7" status="LL" value="3" reducedCost="0"/>
  <variable name="w_3" index="8" status="LL" value="3.7999999999999998" reducedCost="0"/>
  <variable name="h_1" index="9" status="BS" value="5.0000000000000009" reducedCost="0"/>
  <variable name="h_2" index="10" status="BS" value="5" reducedCost="0"/>
  <variable name="h_3" index="11" status="BS" value="5.0000000000000018" reducedCost="0"/>
  <variable name="dx_1_2" index="12" status="BS" value="2.1711766683870701" reducedCost="0"/>
  <variable name="dx_1_3" index="13" status="BS" value="2.1711766683870701" reducedCost="0"/>
  <variable name="dx_2_3" index="14" status="LL" value="0" reducedCost="6"/>
  <variable name="dy_1_2" index="15" status="BS" value="0" reducedCost="0"/>
  <variable name="dy_1_3" index="16" status="BS" value="0" reducedCost="0"/>
  <variable name="dy_2_3" index="17" status="LL" value="0" reducedCost="6"/>
  <variable name="z1_1_2" index="18" status="BS" value="0.98355883341935346" reducedCost="0"/>
  <variable name="z1_1_3" index="19" status="BS" value="0.96355883341935389" reducedCost="0"/>
  <variable name="z1_2_3" index="20" status="BS" value="0.17000000000000012" reducedCost="0"/>
  <variable name="z2_1_2" index="21" status="BS" value="0.01644116658064676" reducedCost="0"/>
  <variable name="z2_1_3" index="22" status="BS" value="0.036441166580646778" reducedCost="0"/>
  <variable name="z2_2_3" index="23" status="BS" value="0.83000000000000018" reducedCost="0"/>
 </variables>
</CPLEXSolution>
