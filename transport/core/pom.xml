<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.ringpipe</groupId>
    <artifactId>ringpipe-parent</artifactId>
    <version>1.2.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>

  <artifactId>ringpipe-transport</artifactId>
  <name>Ringpipe transport</name>
  <description>
    Pipes, work queues, broadcasts and calls between JVMs on one host, through memory-mapped files and with no broker.
    Any process may be killed or paused without jamming a channel or tearing a message.
  </description>

  <properties>
    <jcstress.version>0.16</jcstress.version>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.agrona</groupId>
      <artifactId>agrona</artifactId>
    </dependency>
    <dependency>
      <groupId>net.java.dev.jna</groupId>
      <artifactId>jna</artifactId>
    </dependency>
    <dependency>
      <groupId>io.aeron</groupId>
      <artifactId>aeron-client</artifactId>
      <optional>true</optional>
    </dependency>
    <dependency>
      <groupId>io.aeron</groupId>
      <artifactId>aeron-driver</artifactId>
      <optional>true</optional>
    </dependency>
    <dependency>
      <groupId>org.jetbrains.lincheck</groupId>
      <artifactId>lincheck</artifactId>
      <version>3.7</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>net.jqwik</groupId>
      <artifactId>jqwik</artifactId>
      <version>1.9.3</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.openjdk.jcstress</groupId>
      <artifactId>jcstress-core</artifactId>
      <version>${jcstress.version}</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <executions>
          <execution>
            <id>default-testCompile</id>
            <configuration>
              <compileSourceRoots combine.self="override">
                <root>${project.basedir}/src/test/java</root>
              </compileSourceRoots>
              <annotationProcessorPaths combine.children="append">
                <path>
                  <groupId>org.openjdk.jcstress</groupId>
                  <artifactId>jcstress-core</artifactId>
                  <version>${jcstress.version}</version>
                </path>
              </annotationProcessorPaths>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-source-plugin</artifactId>
        <executions>
          <execution>
            <!-- Not in "package", which the run scripts wait for. -->
            <phase>verify</phase>
            <goals>
              <goal>jar-no-fork</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-javadoc-plugin</artifactId>
        <executions>
          <execution>
            <phase>verify</phase>
            <goals>
              <goal>jar</goal>
            </goals>
            <configuration>
              <doclint>all,-missing</doclint>
              <detectOfflineLinks>false</detectOfflineLinks>
              <quiet>true</quiet>
              <notimestamp>true</notimestamp>
              <locale>en</locale>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration>
          <systemPropertyVariables>
            <ringpipe.test.archive>${project.build.directory}/class-archive</ringpipe.test.archive>
          </systemPropertyVariables>
        </configuration>
        <executions>
          <execution>
            <!-- A JVM has one back end, so tests tagged "contract" run again in a second. -->
            <id>portable-back-end</id>
            <goals>
              <goal>test</goal>
            </goals>
            <configuration>
              <groups>contract</groups>
              <failIfNoSpecifiedTests>false</failIfNoSpecifiedTests>
              <reportNameSuffix>portable</reportNameSuffix>
              <systemPropertyVariables>
                <ringpipe.backend>portable</ringpipe.backend>
              </systemPropertyVariables>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <profile>
      <!-- Here the default is the foreign-function back end, so the contract runs a third time. -->
      <id>jna-back-end</id>
      <activation>
        <jdk>[22,)</jdk>
      </activation>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-surefire-plugin</artifactId>
            <executions>
              <execution>
                <id>jna-back-end</id>
                <goals>
                  <goal>test</goal>
                </goals>
                <configuration>
                  <groups>contract</groups>
                  <failIfNoSpecifiedTests>false</failIfNoSpecifiedTests>
                  <reportNameSuffix>jna</reportNameSuffix>
                  <systemPropertyVariables>
                    <ringpipe.backend>jna</ringpipe.backend>
                  </systemPropertyVariables>
                </configuration>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
    <profile>
      <!-- Adds the jcstress tests of io.ringpipe.stress to "verify". To run them alone:
           mvn -Plong -pl transport/core test-compile exec:exec@jcstress [-Djcstress.tests=REGEX] -->
      <id>long</id>
      <properties>
        <jcstress.tests>io.ringpipe.stress</jcstress.tests>
        <jcstress.iteration.millis>200</jcstress.iteration.millis>
        <jcstress.timeout.millis>1200000</jcstress.timeout.millis>
      </properties>
      <build>
        <plugins>
          <plugin>
            <groupId>org.codehaus.mojo</groupId>
            <artifactId>exec-maven-plugin</artifactId>
            <executions>
              <execution>
                <id>jcstress</id>
                <phase>integration-test</phase>
                <goals>
                  <goal>exec</goal>
                </goals>
                <configuration>
                  <skip>${skipTests}</skip>
                  <executable>${java.home}/bin/java</executable>
                  <workingDirectory>${project.build.directory}/jcstress</workingDirectory>
                  <classpathScope>test</classpathScope>
                  <timeout>${jcstress.timeout.millis}</timeout>
                  <!-- jcstress hands its own JVM's flags on to the JVMs that it forks. -->
                  <commandlineArgs>
                    ${test.jvm.flags} -classpath %classpath org.openjdk.jcstress.Main
                    -t "${jcstress.tests}" -f 1 -fsm 1 -sc false -strideCount 4 -iters 3 -time ${jcstress.iteration.millis}
                  </commandlineArgs>
                </configuration>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
