package autopilot

import "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

// The parameters that have an effect, by their place in paramTable.
const (
	paramSystem = iota
	paramStationSystem
	paramEnforceSystem
	paramMissionTotal
	paramMissionRestart
	paramDisarmDelay
	paramSpeed
	paramSpeedUp
	paramSpeedDown
	paramAccel
	paramAccelUp
	paramAccelCorner
	paramJerk
	paramRadius
	paramReturnAltitude
	paramReturnFinal
	paramReturnClimb
	paramReturnCone
	paramReturnSpeed
	paramReturnLoiter
	paramLandSpeed
	paramLandSpeedHigh
	paramLandSlowBelow
	paramRallyTotal
	paramRallyLimit
	paramRallyHome
	paramFenceEnable
	paramFenceAutoEnable
	paramFenceType
	paramFenceAction
	paramFenceRadius
	paramFenceCeiling
	paramFenceFloor
	paramFenceMargin
	paramFenceOptions
	paramFenceTotal
	paramTerrainEnable
	paramTerrainSpacing
	paramBatteryMonitor
	paramBatteryCapacity
	paramBatteryVoltage
	paramBatteryLow
	paramBatteryLowVoltage
	paramBatteryLowAction
	paramBatteryCritical
	paramBatteryCriticalVoltage
	paramBatteryCriticalAction
	paramStationFailsafe
	paramStationTimeout
	paramFailsafeOptions
	paramLean
	paramDragCoefficient
	paramWindSpeed
	paramWindFrom
	paramWindProfile
	paramWindFullFrom
	paramWindLag
	paramWindTurbulence
	paramCameraType
	paramCameraInterval
	paramCameraPin
	paramMountType
)

const (
	int8Param  = common.MAV_PARAM_TYPE_INT8
	int16Param = common.MAV_PARAM_TYPE_INT16
	int32Param = common.MAV_PARAM_TYPE_INT32
	realParam  = common.MAV_PARAM_TYPE_REAL32
)

// spelling is a parameter's name and type from one release on. An empty name
// means that it is gone.
type spelling struct {
	name  string
	kind  common.MAV_PARAM_TYPE
	since Firmware
	// si is set where metres or degrees have replaced their hundredths.
	si bool
}

// unit is what 1 under this name comes to in the table's unit.
func (s spelling) unit() float64 {
	if s.si {
		return 100
	}
	return 1
}

// paramSpec is a parameter's default, in the unit of its first spelling.
type paramSpec struct {
	value     float64
	spellings []spelling
}

func always(name string, value float64, kind common.MAV_PARAM_TYPE) paramSpec {
	return since(Release43, name, value, kind)
}

func since(release Firmware, name string, value float64, kind common.MAV_PARAM_TYPE) paramSpec {
	return paramSpec{value, []spelling{{name: name, kind: kind, since: release}}}
}

func (p paramSpec) renamed(release Firmware, name string, kind common.MAV_PARAM_TYPE) paramSpec {
	p.spellings = append(p.spellings, spelling{name: name, kind: kind, since: release})
	return p
}

func (p paramSpec) inSI(name string) paramSpec {
	p.spellings = append(p.spellings, spelling{name: name, kind: realParam, since: Release48, si: true})
	return p
}

// paramTable has the defaults of ArduCopter in SITL.
var paramTable = [...]paramSpec{
	paramSystem:                 always("SYSID_THISMAV", 1, int16Param).renamed(Dev47, "MAV_SYSID", int16Param),
	paramStationSystem:          always("SYSID_MYGCS", 255, int16Param).renamed(Dev47, "MAV_GCS_SYSID", int16Param),
	paramEnforceSystem:          always("SYSID_ENFORCE", 0, int8Param).renamed(Dev47, "MAV_OPTIONS", int16Param),
	paramMissionTotal:           always("MIS_TOTAL", 0, int16Param),
	paramMissionRestart:         always("MIS_RESTART", 0, int8Param),
	paramDisarmDelay:            always("DISARM_DELAY", 10, int8Param),
	paramSpeed:                  always("WPNAV_SPEED", 1000, realParam).inSI("WP_SPD"),
	paramSpeedUp:                always("WPNAV_SPEED_UP", 250, realParam).inSI("WP_SPD_UP"),
	paramSpeedDown:              always("WPNAV_SPEED_DN", 150, realParam).inSI("WP_SPD_DN"),
	paramAccel:                  always("WPNAV_ACCEL", 250, realParam).inSI("WP_ACC"),
	paramAccelUp:                always("WPNAV_ACCEL_Z", 100, realParam).inSI("WP_ACC_Z"),
	paramAccelCorner:            since(Release44, "WPNAV_ACCEL_C", 0, realParam).inSI("WP_ACC_CNR"),
	paramJerk:                   always("WPNAV_JERK", 1, realParam).renamed(Release48, "WP_JERK", realParam),
	paramRadius:                 always("WPNAV_RADIUS", 200, realParam).inSI("WP_RADIUS_M"),
	paramReturnAltitude:         always("RTL_ALT", 1500, int32Param).inSI("RTL_ALT_M"),
	paramReturnFinal:            always("RTL_ALT_FINAL", 0, int16Param).inSI("RTL_ALT_FINAL_M"),
	paramReturnClimb:            always("RTL_CLIMB_MIN", 0, int16Param).inSI("RTL_CLIMB_MIN_M"),
	paramReturnCone:             always("RTL_CONE_SLOPE", 3, realParam),
	paramReturnSpeed:            always("RTL_SPEED", 0, int16Param).inSI("RTL_SPEED_MS"),
	paramReturnLoiter:           always("RTL_LOIT_TIME", 5000, int32Param),
	paramLandSpeed:              always("LAND_SPEED", 50, int16Param).inSI("LAND_SPD_MS"),
	paramLandSpeedHigh:          always("LAND_SPEED_HIGH", 0, int16Param).inSI("LAND_SPD_HIGH_MS"),
	paramLandSlowBelow:          always("LAND_ALT_LOW", 1000, int16Param).inSI("LAND_ALT_LOW_M"),
	paramRallyTotal:             always("RALLY_TOTAL", 0, int8Param),
	paramRallyLimit:             always("RALLY_LIMIT_KM", 0.3, realParam),
	paramRallyHome:              always("RALLY_INCL_HOME", 1, int8Param),
	paramFenceEnable:            always("FENCE_ENABLE", 0, int8Param),
	paramFenceAutoEnable:        since(Dev47, "FENCE_AUTOENABLE", 0, int8Param),
	paramFenceType:              always("FENCE_TYPE", 7, int8Param),
	paramFenceAction:            always("FENCE_ACTION", 1, int8Param),
	paramFenceRadius:            always("FENCE_RADIUS", 300, realParam),
	paramFenceCeiling:           always("FENCE_ALT_MAX", 100, realParam),
	paramFenceFloor:             always("FENCE_ALT_MIN", -10, realParam),
	paramFenceMargin:            always("FENCE_MARGIN", 2, realParam),
	paramFenceOptions:           since(Dev47, "FENCE_OPTIONS", 0, int16Param),
	paramFenceTotal:             always("FENCE_TOTAL", 0, int8Param),
	paramTerrainEnable:          always("TERRAIN_ENABLE", 1, int8Param),
	paramTerrainSpacing:         always("TERRAIN_SPACING", 100, int16Param),
	paramBatteryMonitor:         always("BATT_MONITOR", 4, int8Param),
	paramBatteryCapacity:        always("BATT_CAPACITY", 3300, int32Param),
	paramBatteryVoltage:         always("SIM_BATT_VOLTAGE", stockPackV, realParam),
	paramBatteryLow:             always("BATT_LOW_MAH", 0, realParam),
	paramBatteryLowVoltage:      always("BATT_LOW_VOLT", 10.5, realParam),
	paramBatteryLowAction:       always("BATT_FS_LOW_ACT", 0, int8Param),
	paramBatteryCritical:        always("BATT_CRT_MAH", 0, realParam),
	paramBatteryCriticalVoltage: always("BATT_CRT_VOLT", 0, realParam),
	paramBatteryCriticalAction:  always("BATT_FS_CRT_ACT", 0, int8Param),
	paramStationFailsafe:        always("FS_GCS_ENABLE", 0, int8Param),
	paramStationTimeout:         always("FS_GCS_TIMEOUT", 5, realParam),
	paramFailsafeOptions:        always("FS_OPTIONS", 16, int32Param),
	paramLean:                   always("ANGLE_MAX", 3000, int16Param).inSI("ATC_ANGLE_MAX"),
	paramDragCoefficient:        always("EK3_DRAG_MCOEF", 0, realParam),
	paramWindSpeed:              always("SIM_WIND_SPD", 0, realParam),
	paramWindFrom:               always("SIM_WIND_DIR", 180, realParam),
	paramWindProfile:            always("SIM_WIND_T", 0, int8Param),
	paramWindFullFrom:           always("SIM_WIND_T_ALT", 60, realParam),
	paramWindLag:                always("SIM_WIND_TC", 5, realParam),
	paramWindTurbulence:         always("SIM_WIND_TURB", 0, realParam),
	paramCameraType:             since(Release44, "CAM1_TYPE", 0, int8Param),
	paramCameraInterval:         since(Release44, "CAM1_INTRVAL_MIN", 0, realParam),
	paramCameraPin:              always("CAM_FEEDBACK_PIN", -1, int8Param).renamed(Release44, "CAM1_FEEDBAK_PIN", int8Param),
	paramMountType:              always("MNT1_TYPE", 0, int8Param),
	// The rest can be read and set, and change nothing.
	always("FS_THR_ENABLE", 1, int8Param),
	always("FS_EKF_ACTION", 1, int8Param),
	always("MIS_OPTIONS", 0, int16Param),
	always("AUTO_OPTIONS", 0, int32Param),
	always("RTL_ALT_TYPE", 0, int8Param),
	always("PSC_ANGLE_MAX", 0, realParam),
	since(Release48, "FENCE_ALT_MAX_TP", 1, int8Param),
	since(Release48, "FENCE_ALT_MIN_TP", 1, int8Param),
	always("OA_OPTIONS", 1, int16Param),
	always("OA_TYPE", 0, int8Param),
	always("RNGFND1_TYPE", 0, int8Param),
	always("WPNAV_RFND_USE", 1, int8Param).renamed(Release48, "WP_RFND_USE", int8Param),
	always("ARMING_CHECK", 1, int32Param).renamed(Release48, "", 0),
	since(Release48, "ARMING_SKIPCHK", 0, int32Param),
	always("CAM_TRIGG_TYPE", 0, int8Param).renamed(Release44, "", 0),
}
