// What Renode's nRF52840 lacks. Renode compiles this file itself.
using System;
using System.Collections.Generic;
using System.Linq;
using Antmicro.Renode.Core;
using Antmicro.Renode.Peripherals.Bus;
using Antmicro.Renode.Peripherals.Wireless;
using Antmicro.Renode.Time;

namespace Antmicro.Renode.Peripherals.Starling
{
    // Renode's radio is made for Bluetooth. It keeps the registers, the states, the DMA and the interrupts here,
    // and gains 802.15.4's time on the air, collisions, carrier sense, and deafness while it is not receiving.
    public class Radio802154 : NRF52840_Radio, IRadio
    {
        public Radio802154(IMachine machine) : base(machine)
        {
            FrameSent += (_, packet) =>
            {
                sendingUntil = Board.Now + AirTime(packet);
                Board.StayAwakeUntil(sendingUntil);
                Board.Record(machine, "frame", Convert.ToHexString(packet, 2, packet[1] - 2));
            };
        }

        // Another network's noise, which carrier sense finds and no frame survives.
        public bool Jammed { get; set; }

        // A packet is an address byte, the length, and the frame.
        void IRadio.ReceiveFrame(byte[] packet, IRadio sender)
        {
            var now = Board.Now;
            var clear = now >= airBusyUntil && now >= sendingUntil && receiving && !Jammed;
            airBusyUntil = Math.Max(airBusyUntil, now + AirTime(packet));
            if(!clear)
            {
                spoilt = true;
                return;
            }
            spoilt = false;
            frameStart = true;
            var reception = ++receptions;
            machine.ScheduleAction(TimeInterval.FromMicroseconds((ulong)AirTime(packet)), _ =>
            {
                if(reception != receptions) return;
                crcGood = !spoilt;
                if(spoilt) Board.Record(machine, "collision", 1);
                ReceiveFrame(packet, sender);
            });
        }

        public override uint ReadDoubleWord(long offset)
        {
            switch(offset)
            {
            case FrameStart: return frameStart ? 1u : 0u;
            case CcaIdle: return ccaIdle ? 1u : 0u;
            case CcaBusy: return ccaBusy ? 1u : 0u;
            case PhyEnd: return phyEnd ? 1u : 0u;
            case CrcStatus: return crcGood ? 1u : 0u;
            default: return base.ReadDoubleWord(offset);
            }
        }

        public override void WriteDoubleWord(long offset, uint value)
        {
            switch(offset)
            {
            case FrameStart: frameStart = false; return;
            case CcaIdle: ccaIdle = false; return;
            case CcaBusy: ccaBusy = false; return;
            case PhyEnd: phyEnd = false; return;
            case CcaStart:
                Require(base.ReadDoubleWord(State) == RxIdle && !receiving, "CCASTART outside RXIDLE");
                ccaBusy = Jammed || Board.Now < airBusyUntil;
                ccaIdle = assessedClear = !ccaBusy;
                if(ccaBusy) Board.Record(machine, "busy", 1);
                return;
            case TxEnable:
            case RxEnable:
                Require(base.ReadDoubleWord(State) == Disabled, "the radio is enabled twice");
                Require(Board.CrystalRuns(machine), "the radio runs without the crystal");
                Require(settings.All(pair => written.GetValueOrDefault(pair.offset) == pair.value), "the radio is not set for 802.15.4");
                Require(offset == RxEnable || assessedClear, "a frame is sent without carrier sense");
                assessedClear = false;
                phyEnd = offset == TxEnable;
                receiving = offset == RxEnable && (base.ReadDoubleWord(Shorts) & ReadyStart) != 0;
                break;
            case Disable:
                receiving = false;
                ++receptions;  // cuts off the one under way
                break;
            }
            written[offset] = value;
            var wasOn = base.ReadDoubleWord(State) != Disabled;
            base.WriteDoubleWord(offset, value);
            var isOn = base.ReadDoubleWord(State) != Disabled;
            if(isOn != wasOn) Board.Record(machine, "radio", isOn ? 1 : 0);
        }

        private static long AirTime(byte[] packet) => (6 + packet[1]) * 32;

        private void Require(bool condition, string fault)
        {
            if(!condition) Board.Record(machine, "fault", fault);
        }

        private readonly Dictionary<long, uint> written = new();
        private long airBusyUntil, sendingUntil, receptions;
        private bool receiving, spoilt, crcGood, assessedClear, frameStart, ccaIdle, ccaBusy, phyEnd;

        // MODE, PCNF0, PCNF1, CRCCNF and CRCPOLY, as the Product Specification has them for 802.15.4.
        private static readonly (long offset, uint value)[] settings =
            { (0x510, 15), (0x514, 0x06000008), (0x518, 127), (0x534, 0x202), (0x538, 0x11021) };

        private const long TxEnable = 0x000, RxEnable = 0x004, Disable = 0x010, CcaStart = 0x02c, FrameStart = 0x138,
            CcaIdle = 0x144, CcaBusy = 0x148, PhyEnd = 0x16c, Shorts = 0x200, CrcStatus = 0x400, State = 0x550;
        private const uint Disabled = 0, RxIdle = 2, ReadyStart = 1;
    }

    // Each measurement is a step above the last, so that a reading of another period shows.
    public class Thermometer : IDoubleWordPeripheral, IKnownSize
    {
        public Thermometer(IMachine machine)
        {
            this.machine = machine;
        }

        public int Quarters { get; set; }

        public long Size => 0x1000;

        public void Reset() => ready = false;

        public uint ReadDoubleWord(long offset) => offset == DataReady ? (ready ? 1u : 0u) : offset == Temp ? (uint)Quarters : 0;

        public void WriteDoubleWord(long offset, uint value)
        {
            if(offset == DataReady) ready = false;
            if(offset != Start) return;
            if(!Board.CrystalRuns(machine)) Board.Record(machine, "fault", "a measurement without the crystal");
            ready = true;
            Board.Record(machine, "quarters", ++Quarters);
        }

        private bool ready;
        private readonly IMachine machine;

        private const long Start = 0x000, DataReady = 0x100, Temp = 0x508;
    }

    // Renode's serial port, whose lines go to the record.
    public class RecordedUart : UART.NRF52840_UART
    {
        public RecordedUart(IMachine machine) : base(machine, easyDMA: true)
        {
            CharReceived += letter =>
            {
                if(letter != '\n')
                {
                    line += (char)letter;
                    return;
                }
                Board.Record(machine, "line", line);
                line = "";
            };
        }

        private string line = "";
    }
}
