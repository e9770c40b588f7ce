<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
  <label>Loss of the grid at a pumping station</label>
  <attributes><attribute name="lpm-mission-hours" value="24"/></attributes>

  <define-initiating-event name="grid_loss" event-tree="response">
    <label>The grid is lost</label>
  </define-initiating-event>

  <define-event-tree name="response">
    <define-functional-event name="power"><label>A diesel runs</label></define-functional-event>
    <define-functional-event name="recovery"><label>The grid is back in time</label></define-functional-event>
    <define-functional-event name="cooling"><label>A pump delivers</label></define-functional-event>
    <define-sequence name="safe"/>
    <define-sequence name="overheated"/>
    <define-branch name="cool_down">
      <fork functional-event="cooling">
        <path state="works">
          <collect-formula><not><gate name="no_cooling"/></not></collect-formula>
          <sequence name="safe"/>
        </path>
        <path state="fails">
          <collect-formula><gate name="no_cooling"/></collect-formula>
          <sequence name="overheated"/>
        </path>
      </fork>
    </define-branch>
    <initial-state>
      <fork functional-event="power">
        <path state="works">
          <collect-formula><not><gate name="no_power"/></not></collect-formula>
          <branch name="cool_down"/>
        </path>
        <path state="fails">
          <collect-formula><gate name="no_power"/></collect-formula>
          <fork functional-event="recovery">
            <path state="in_time">
              <collect-expression><sub><int value="1"/><parameter name="q_late"/></sub></collect-expression>
              <branch name="cool_down"/>
            </path>
            <path state="late">
              <collect-expression><parameter name="q_late"/></collect-expression>
              <set-house-event name="blackout"><constant value="true"/></set-house-event>
              <branch name="cool_down"/>
            </path>
          </fork>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>

  <define-fault-tree name="station">
    <define-gate name="no_power">
      <or><gate name="no_diesel"/><basic-event name="battery"/></or>
    </define-gate>
    <define-gate name="no_diesel">
      <and><basic-event name="diesel_a"/><basic-event name="diesel_b"/></and>
    </define-gate>
    <define-gate name="no_cooling">
      <and><gate name="no_motor_pump"/><gate name="no_steam_pump"/></and>
    </define-gate>
    <define-gate name="no_motor_pump">
      <or><basic-event name="motor_pump"/><house-event name="blackout"/></or>
    </define-gate>
    <define-gate name="no_steam_pump">
      <or><basic-event name="steam_pump"/><basic-event name="battery"/></or>
    </define-gate>
  </define-fault-tree>

  <model-data>
    <define-house-event name="blackout"><constant value="false"/></define-house-event>
    <define-parameter name="lambda" unit="hours-1"><float value="2e-3"/></define-parameter>
    <define-parameter name="q_late"><float value="0.2"/></define-parameter>
    <define-basic-event name="diesel_a">
      <exponential><parameter name="lambda"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="diesel_b">
      <exponential><parameter name="lambda"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="battery"><float value="1e-4"/></define-basic-event>
    <define-basic-event name="motor_pump"><float value="0.003"/></define-basic-event>
    <define-basic-event name="steam_pump"><float value="0.04"/></define-basic-event>
  </model-data>
</opsa-mef>
