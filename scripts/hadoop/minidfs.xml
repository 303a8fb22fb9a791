<?xml version="1.0" encoding="UTF-8"?>
<!-- Settings of the mini cluster. "minidfs start -Dkey=value" overrules them. -->
<configuration>
  <!-- The daemons listen on loopback. -->
  <property name="yarn.resourcemanager.hostname" value="localhost"/>
  <property name="yarn.nodemanager.hostname" value="localhost"/>

  <!-- Small and quick to start. -->
  <property name="dfs.namenode.handler.count" value="4"/>
  <property name="dfs.datanode.handler.count" value="2"/>
  <property name="dfs.namenode.fs-limits.min-block-size" value="4096"/>
  <property name="dfs.datanode.scan.period.hours" value="-1"/>
  <property name="dfs.namenode.safemode.extension" value="0"/>
  <property name="dfs.ha.tail-edits.period" value="1s"/>
  <property name="dfs.client.failover.sleep.base.millis" value="100"/>
  <property name="yarn.resourcemanager.client.thread-count" value="4"/>
  <property name="yarn.resourcemanager.scheduler.client.thread-count" value="4"/>
  <property name="yarn.resourcemanager.resource-tracker.client.thread-count" value="4"/>
  <property name="yarn.nodemanager.container-manager.thread-count" value="4"/>
  <property name="yarn.resourcemanager.nodemanagers.heartbeat-interval-ms" value="250"/>
  <property name="yarn.app.mapreduce.am.scheduler.heartbeat.interval-ms" value="250"/>
  <property name="yarn.app.mapreduce.am.resource.mb" value="1024"/>
  <property name="yarn.app.mapreduce.am.command-opts" value="-Xmx256m -XX:CompressedClassSpaceSize=128m"/>
  <property name="mapreduce.client.completion.pollinterval" value="500"/>
  <property name="mapreduce.client.progressmonitor.pollinterval" value="500"/>
  <property name="mapreduce.client.submit.file.replication" value="3"/>

  <!-- Each NodeManager offers 8 GiB, however full the disk and whatever the machine has. -->
  <property name="yarn.minicluster.yarn.nodemanager.resource.memory-mb" value="8192"/>
  <property name="yarn.scheduler.minimum-allocation-mb" value="128"/>
  <property name="yarn.nodemanager.disk-health-checker.enable" value="false"/>
  <property name="yarn.nodemanager.disk-health-checker.max-disk-utilization-per-disk-percentage" value="100"/>

  <!-- A container that outgrows its physical or virtual memory is killed, as on a real cluster. -->
  <property name="mapreduce.minicluster.control-resource-monitoring" value="true"/>
  <property name="yarn.minicluster.control-resource-monitoring" value="true"/>
  <property name="yarn.nodemanager.pmem-check-enabled" value="true"/>
  <property name="yarn.nodemanager.vmem-check-enabled" value="true"/>
  <property name="yarn.nodemanager.resource.memory.enforced" value="false"/>
  <property name="yarn.nodemanager.container-monitor.interval-ms" value="1000"/>

  <!-- Any user can submit a job. -->
  <property name="mapreduce.framework.name" value="yarn"/>
  <property name="yarn.app.mapreduce.am.staging-dir" value="/tmp/staging"/>
</configuration>
