<?xml version="1.0" encoding="UTF-8"?>
<!-- Two queues, either of which may use the whole cluster. -->
<configuration>
  <property name="yarn.scheduler.capacity.root.queues" value="default,nightly"/>
  <property name="yarn.scheduler.capacity.root.default.capacity" value="50"/>
  <property name="yarn.scheduler.capacity.root.nightly.capacity" value="50"/>
  <property name="yarn.scheduler.capacity.root.default.user-limit-factor" value="2"/>
  <property name="yarn.scheduler.capacity.root.nightly.user-limit-factor" value="2"/>
  <property name="yarn.scheduler.capacity.maximum-am-resource-percent" value="0.5"/>
</configuration>
