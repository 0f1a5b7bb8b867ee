// Switches boards on and off, keeps the run's record, and skips the time in which all boards sleep.
using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using Antmicro.Renode.Core;
using Antmicro.Renode.Peripherals.CPU;
using Antmicro.Renode.Time;

namespace Antmicro.Renode.Peripherals.Starling
{
    public static class Board
    {
        // Microseconds since the emulation began, to within one quantum.
        public static long Now => (long)Emulation.MasterTimeSource.ElapsedVirtualTime.TotalMicroseconds;

        public static bool CrystalRuns(IMachine machine) => (machine.SystemBus.ReadDoubleWord(HfclkStat) & 1) != 0;

        // Adds a line to the record: time, board, kind, value.
        public static void Record(IMachine machine, string kind, object value)
        {
            lock(record)
            {
                record.WriteLine($"{Now} {Emulation[machine]} {kind} {value}");
            }
        }

        // The stack comes first in the RAM, and grows down.
        public static void SwitchOn(this IMachine machine, int bytesOfStack)
        {
            if(stackBytes == 0) Emulation.MasterTimeSource.SyncHook += _ => ChooseQuantum();
            stackBytes = bytesOfStack;
            machine.SystemBus.WriteBytes(Enumerable.Repeat(Paint, stackBytes).ToArray(), Ram);
            running[machine] = (TranslationCPU)machine.SystemBus.GetCPUs().Single();
            StayAwakeUntil(Now);
            ChooseQuantum();
        }

        public static void SwitchOff(this IMachine machine)
        {
            running[machine].IsHalted = true;
            running.Remove(machine);
            Record(machine, "stack", machine.SystemBus.ReadBytes(Ram, stackBytes).SkipWhile(b => b == Paint).Count());
        }

        // Renode's radio raises END about 1 ms after it is given a frame.
        public static void StayAwakeUntil(long time) => awakeUntil = Math.Max(awakeUntil, time + 2000);

        // The boards meet after each quantum, which is most of Renode's work. While no processor runs and
        // nothing is on the air, they need not meet until just before the next alarm of an RTC.
        private static void ChooseQuantum()
        {
            var executed = running.Values.Sum(cpu => (long)cpu.ExecutedInstructions);
            var quantum = ShortQuantum;
            if(executed == executedBefore && Now > awakeUntil && running.Count > 0)
            {
                quantum = Math.Max(quantum, running.Keys.Min(TimeToAlarm) - ShortQuantum);
            }
            executedBefore = executed;
            Emulation.MasterTimeSource.Quantum = TimeInterval.FromMicroseconds((ulong)quantum);
        }

        private static long TimeToAlarm(IMachine machine)
        {
            var ticks = (machine.SystemBus.ReadDoubleWord(RtcCompare) - machine.SystemBus.ReadDoubleWord(RtcCounter)) & 0xffffff;
            return ticks < 0x800000 ? ticks * 1000000L / 32768 : 0;  // or it has just passed
        }

        private static Emulation Emulation => EmulationManager.Instance.CurrentEmulation;

        private static int stackBytes;
        private static long awakeUntil, executedBefore;
        private static readonly Dictionary<IMachine, TranslationCPU> running = new();
        private static readonly StreamWriter record =
            new(Environment.GetEnvironmentVariable("STARLING_RECORD")) { AutoFlush = true };

        private const long ShortQuantum = 500;  // microseconds
        private const ulong Ram = 0x20000000, HfclkStat = 0x4000040c, RtcCounter = 0x4000b504, RtcCompare = 0x4000b540;
        private const byte Paint = 0x5a;
    }
}
