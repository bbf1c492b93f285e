use std::sync::mpsc::channel;

use super::*;
use crate::audio::{Reader, SampleFormat, Spec};
use crate::time::Samples;

#[test]
fn what_a_stall_drops_just_before_the_stop_is_counted() {
    let spec = Spec { rate: 8000, channels: 1, format: SampleFormat::Float };
    let ((capture, mut writer), (events, told)) = (Capture::unconnected(spec), channel());
    let mut recorder =
        RecordThread::new(Box::new(|_| Err(Error::Cancelled)), events, Shared::default());
    let folder = tempfile::tempdir().unwrap();
    recorder.capture = Some(capture);
    *recorder.meter.lock() = Meter::new(1);
    let decisions = Arc::default();
    recorder.handle(RecorderCommand::Record(Plan {
        decisions,
        start: None,
        folder: folder.path().into(),
    }));
    let rolling = recorder.take.as_ref().unwrap().rolling.clone();
    for second in 0..13 {
        writer.take(std::iter::repeat_n(0.5, 8000), Seconds(second.into()));
    }
    assert_eq!((rolling.get().length, rolling.get().captured()), (Samples(0), Samples(104_000)));

    let stopping = std::thread::spawn(move || recorder.handle(RecorderCommand::Stop));
    assert!(matches!(told.recv(), Ok(Event::Began(..))));
    writer.take(std::iter::empty(), Seconds(13.0));
    stopping.join().unwrap();
    let Rolling { length, dropouts, state, .. } = rolling.get();
    assert_eq!((length, dropouts.len()), (Samples(104_000), 1));
    assert_eq!(dropouts[0].times, Seconds(10.0)..Seconds(13.0));
    assert_eq!(state, None, "there is no score to follow");
}

#[test]
fn the_computer_stays_awake_from_the_start_of_a_take_to_any_end() {
    let spec = Spec { rate: 8000, channels: 1, format: SampleFormat::Float };
    let ends: [fn(&mut RecordThread); 3] = [
        |recorder| recorder.handle(RecorderCommand::Stop),
        |recorder| recorder.handle(RecorderCommand::Close),
        |recorder| recorder.fail(Error::Cancelled),
    ];
    for end in ends {
        let mut recorder =
            RecordThread::new(Box::new(|_| Err(Error::Cancelled)), channel().0, Shared::default());
        // The system's lock is stood in for by a channel, which is open while it is held.
        let (asked, locks) = channel();
        recorder.stay_awake = Box::new(move || {
            let (lock, watch) = channel::<()>();
            asked.send(watch).unwrap();
            WakeLock::through(move || lock)
        });
        recorder.capture = Some(Capture::unconnected(spec).0);
        recorder.step();
        assert!(locks.try_recv().is_err(), "an open input alone holds none");
        let folder = tempfile::tempdir().unwrap();
        let plan = Plan { decisions: Arc::default(), start: None, folder: folder.path().into() };
        recorder.handle(RecorderCommand::Record(plan));
        let lock = locks.try_recv().unwrap();
        recorder.step();
        assert_eq!(lock.try_recv(), Err(TryRecvError::Empty));
        end(&mut recorder);
        assert!(lock.recv().is_err());
    }
}

#[test]
fn a_panic_ends_the_take_with_its_cause_and_keeps_its_sound() {
    let spec = Spec { rate: 8000, channels: 1, format: SampleFormat::Float };
    let ((capture, mut writer), (events, told)) = (Capture::unconnected(spec), channel());
    let (mut capture, meter, (commands, inbox)) = (Some(capture), Shared::default(), channel());
    let connect: ConnectInput = Box::new(move |_| Ok((capture.take().unwrap(), Offer::default())));
    let recorder = RecordThread::new(connect, events, meter.clone());
    let thread = std::thread::spawn(move || recorder.run(&inbox));
    let folder = tempfile::tempdir().unwrap();
    let plan = Plan { decisions: Arc::default(), start: None, folder: folder.path().into() };
    commands.send(RecorderCommand::Open(InputChoice::default())).unwrap();
    commands.send(RecorderCommand::Record(plan)).unwrap();
    assert!(matches!(told.recv(), Ok(Event::Opened(..))));
    writer.take(std::iter::repeat_n(0.5, 800), Seconds(0.0));
    let Ok(Event::Began(take, _)) = told.recv() else { panic!("the take begins") };

    // A meter with no channels divides by zero.
    *meter.lock() = Meter::default();
    writer.take(std::iter::repeat_n(0.5, 800), Seconds(0.1));
    let Ok(Event::Ended(Some(cause))) = told.recv() else { panic!("the take ends") };
    assert!(cause.to_string().contains("divide by zero"), "{cause}");
    assert!(matches!(told.recv(), Ok(Event::Closed(_))));
    assert_eq!(Reader::open(&take.source).unwrap().length(), Samples(800));

    // The thread still answers, this time that opening the input panics.
    commands.send(RecorderCommand::Open(InputChoice::default())).unwrap();
    assert!(matches!(told.recv(), Ok(Event::Closed(_))));
    drop(commands);
    thread.join().unwrap();
}

#[test]
fn what_a_sound_server_loses_just_before_the_stop_is_counted() {
    let spec = Spec { rate: 8000, channels: 1, format: SampleFormat::Float };
    let (capture, mut writer) = Capture::unconnected(spec);
    let mut recorder =
        RecordThread::new(Box::new(|_| Err(Error::Cancelled)), channel().0, Shared::default());
    (recorder.capture, *recorder.meter.lock()) = (Some(capture), Meter::new(1));
    let folder = tempfile::tempdir().unwrap();
    let plan = Plan { decisions: Arc::default(), start: None, folder: folder.path().into() };
    recorder.handle(RecorderCommand::Record(plan));
    let rolling = recorder.take.as_ref().unwrap().rolling.clone();
    for block in 0..180 {
        let clock = f64::from(block) * 0.05 + if block < 170 { 0.0 } else { 0.3 };
        writer.take(std::iter::repeat_n(0.5, 400), Seconds(clock));
    }
    recorder.handle(RecorderCommand::Stop);
    let [Dropout { times, lost }] = &rolling.get().dropouts[..] else { panic!("one dropout") };
    assert!(times.contains(&Seconds(8.5)) && (lost.0 - 0.3).abs() < 0.01, "{times:?} {lost:?}");
}
