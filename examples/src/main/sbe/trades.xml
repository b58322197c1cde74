<?xml version="1.0" encoding="UTF-8"?>
<sbe:messageSchema xmlns:sbe="http://fixprotocol.io/2016/sbe"
                   package="io.ringpipe.examples.sbe" id="1" version="0" byteOrder="littleEndian">
  <types>
    <composite name="messageHeader">
      <type name="blockLength" primitiveType="uint16"/>
      <type name="templateId" primitiveType="uint16"/>
      <type name="schemaId" primitiveType="uint16"/>
      <type name="version" primitiveType="uint16"/>
    </composite>
    <type name="Symbol" primitiveType="char" length="8" characterEncoding="US-ASCII"/>
  </types>

  <sbe:message name="Trade" id="1">
    <field name="symbol" id="1" type="Symbol"/>
    <field name="priceCents" id="2" type="int64"/>
    <field name="quantity" id="3" type="int32"/>
  </sbe:message>
</sbe:messageSchema>
