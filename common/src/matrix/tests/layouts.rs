//! What headings and names say about a table.

use super::{SNR_DB, assert_reads, assert_refused, read};

#[test]
fn columns_that_are_no_channels_are_left_out_with_a_note() {
    for (text, named) in [
        ("user,distance_m,ch1,ch2,ch3\nA,45,20.5,12.1,5.3\nB,120,3.2,15.8,9.4", "distance_m"),
        ("ch1,ch2,ch3,user\n20.5,12.1,5.3,A\n3.2,15.8,9.4,B", "column 4 for the users' names"),
        ("ch1,ch2,ch3,UserID\n20.5,12.1,5.3,17\n3.2,15.8,9.4,23", "column 4 for the users' names"),
        ("1,2,3,user\n20.5,12.1,5.3,A\n3.2,15.8,9.4,B", "column 4 for the users' names"),
        ("20.5,12.1,5.3,Ann\n3.2,15.8,9.4,Bo", "column 4 for the users' names"),
        ("user,ch1,ch2,ch3,notes\nA,20.5,12.1,5.3,near the mast\nB,3.2,15.8,9.4,", "notes"),
        ("user,ch1,Comment,ch2,ch3\nA,20.5,,12.1,5.3\nB,3.2,7,15.8,9.4", "Comment"),
        ("ch1,ch2,ch3\n20.5,12.1,5.3\n3.2,15.8,9.4,check this", "column 4"),
        ("UE,x,y,SB1,SB2,SB3\n1,10,20,20.5,12.1,5.3\n2,30,5,3.2,15.8,9.4", "\"y\""),
        ("a,b,c,Speed (km/h)\n20.5,12.1,5.3,3\n3.2,15.8,9.4,120", "Speed"),
        ("zorp,snr_1,snr_2,snr_3\n45,20.5,12.1,5.3\n120,3.2,15.8,9.4", "zorp"),
        ("id,r,700 MHz,1.8 GHz,2.6 GHz\n7,45,20.5,12.1,5.3\n9,120,3.2,15.8,9.4", "\"r\""),
        ("user,d_m,north,south,east\nA,45,20.5,12.1,5.3\nB,120,3.2,15.8,9.4", "took \"north\""),
        ("snr1,snr2,snr3,rsrp1\n20.5,12.1,5.3,-80\n3.2,15.8,9.4,-95", "rsrp1"),
        ("user,carrier_mhz,ch1,ch2,ch3\nA,70,20.5,12.1,5.3\nB,70,3.2,15.8,9.4", "carrier_mhz"),
        ("user,dist,ch1,ch2,ch3\n,m,dB,dB,dB\nA,45,20.5,12.1,5.3\nB,120,3.2,15.8,9.4", "dist"),
        ("cell,ch1,ch2,ch3 (indoor)\n7,20.5,12.1,5.3\n9,3.2,15.8,9.4", "\"cell\""),
        ("distance_m,700,800,900\n45,20.5,12.1,5.3\n120,3.2,15.8,9.4", "distance_m"),
        ("mobile,20.5,12.1,5.3\nfixed,3.2,15.8,9.4", "column 1 for the users' names"),
        ("gain1,gain2,gain3\n20.5,12.1,5.3\n3.2,15.8,9.4", "give `--linear`"),
        // Excel, with merged headings.
        ("User,Range,SNR (dB),,\n17,45,20.5,12.1,5.3\n23,120,3.2,15.8,9.4", "Range"),
        ("User,Range,SNR,,\n,,1,2,3\n17,45,20.5,12.1,5.3\n23,120,3.2,15.8,9.4", "Range"),
        ("#,Ch 1,Ch 2,Ch 3\n7,20.5,12.1,5.3\n9,3.2,15.8,9.4", "column 1"),
        // pandas, NumPy, R, and MATLAB's writetable.
        (",user,ch1,ch2,ch3\n0,A,20.5,12.1,5.3\n1,B,3.2,15.8,9.4", "left out column 1"),
        (",Unnamed: 0,0,1,2\n0,0,20.5,12.1,5.3\n1,1,3.2,15.8,9.4", "column 1"),
        ("# distance ch1 ch2 ch3\n45 20.5 12.1 5.3\n120 3.2 15.8 9.4", "distance"),
        ("\"V1\" \"V2\" \"V3\"\n\"1\" 20.5 12.1 5.3\n\"2\" 3.2 15.8 9.4", "column 1"),
        ("Row,Var1,Var2,Var3\nA,20.5,12.1,5.3\nB,3.2,15.8,9.4", "column 1"),
        ("Var1,Var2_1,Var2_2,Var2_3\nA,20.5,12.1,5.3\nB,3.2,15.8,9.4", "column 1"),
        // A title that happens to have a word for each column.
        ("SNRs of users\n20.5 12.1 5.3\n3.2 15.8 9.4", "row 1"),
    ] {
        let notes = assert_reads(text, "");
        assert!(notes.contains(named), "{notes}\n{text}");
    }
}

#[test]
fn users_may_stand_in_columns() {
    for text in [
        "Subband,User 1,User 2\nSubband 1,20.5,3.2\nSubband 2,12.1,15.8\nSubband 3,5.3,9.4",
        "User 1 User 2\n20.5 3.2\n12.1 15.8\n5.3 9.4",
        "UE1,UE2\n20.5,3.2\n12.1,15.8\n5.3,9.4",
        "snr_user_1,snr_user_2,freq_mhz\n20.5,3.2,70\n12.1,15.8,71\n5.3,9.4,72",
        "Band,UE1,UE2\nindoor,20.5,3.2\nnorth,12.1,15.8\nsouth,5.3,9.4",
        "PRB,Ann,Bo\n0,20.5,3.2\n1,12.1,15.8\n2,5.3,9.4",
        ",Ann,Bo\nch1,20.5,3.2\nch2,12.1,15.8\ndistance,45,120\nch3,5.3,9.4",
        "channel,0,1\n0,20.5,3.2\n1,12.1,15.8\n2,5.3,9.4",
        "channel\\user,1,2\n1,20.5,3.2\n2,12.1,15.8\n3,5.3,9.4",
    ] {
        assert!(assert_reads(text, "").contains("each column for a user"), "{text}");
        assert_reads(text, "transpose");
    }
    assert_reads("20.5,3.2\n12.1,15.8\n5.3,9.4", "transpose");
    let file = read("PRB,Ann,Bo\n0,20.5,3.2\n1,12.1,15.8", "").unwrap();
    assert_eq!([file.matrix.users, file.channels], [["Ann", "Bo"], ["0", "1"]]);
    assert_refused("ch1,ch2\n20.5,3.2", "transpose", "leave out `--transpose`");
    assert_refused("channel,1,2\nA,20.5,3.2\nB,1,2", "", "give `--transpose`");
}

#[test]
fn the_long_format_is_read_in_any_order_of_rows_and_columns() {
    let mut random = fastrand::Rng::with_seed(3);
    for headings in [
        ["user", "channel", "snr_db", "distance_m"],
        ["UE", "Subband", "SINR (dB)", "x"],
        ["userId", "prb_index", "value", "speed"],
        ["Receiver", "Frequency (MHz)", "level", "notes"],
        ["index", "sub-carrier", "Mean SNR", "rsrp"],
        ["user", "variable", "value", ""],
    ] {
        for _ in 0..10 {
            let mut rows = Vec::new();
            for (user, snrs) in ["u2", "u10"].into_iter().zip(SNR_DB) {
                for (channel, snr) in ["-1", "9", "10"].into_iter().zip(snrs) {
                    let other = if headings[3].is_empty() { "" } else { "45" };
                    rows.push([user.into(), channel.into(), snr.to_string(), other.into()]);
                }
            }
            let mut order = [0, 1, 2, 3];
            random.shuffle(&mut rows);
            random.shuffle(&mut order);
            rows.insert(0, headings.map(String::from));
            let lines: Vec<_> = rows.iter().map(|row| order.map(|c| &*row[c]).join(",")).collect();
            assert!(assert_reads(lines.join("\n"), "").contains("each row for one SNR"));
        }
    }
}

#[test]
fn a_long_file_needs_one_snr_for_each_pair() {
    let refused = |rows: &str, words| assert_refused(format!("user,ch,snr\n{rows}"), "", words);
    refused("A,1,5\nA,2,6\nA,1.0,7", "row 4, column 3: user \"A\" on channel \"1\" is in row 2");
    refused("A,1,5\nA,2,6\nB,1,7", "no row has user \"B\" on channel \"2\"");
    refused("A,1,5\n,2,6", "row 3, column 1: the user is missing");
    refused("A,1,5\nA,2,", "row 3, column 3: the cell is empty");
    refused("A,1,5,5\nA,2,6,5", "decimal comma");
    assert_refused("pupil,lane,snr\n0,0,5\n0,1,6", "", "\"pupil\" is not headed like");
    assert_refused("user,ch,snr,sinr\nA,1,5,4", "", "may hold the SNRs");
    assert_refused("user,ch,rsrp_dbm\nA,1,-80", "", "\"rsrp_dbm\" is not an SNR");
    assert_refused("user,ch,re,im\nA,1,0.5,0.2", "", "complex channel gains");
}

#[test]
fn linear_values_need_the_flag() {
    let rows = "A,112.2,16.2,3.39\nB,2.09,38.0,8.71";
    for top in ["user,gain_linear_1,gain_linear_2,gain_linear_3", "SNR (linear)", "# snrLin"] {
        assert_refused(format!("{top}\n{rows}"), "", "give `--linear`");
        assert_reads(format!("{top}\n{rows}"), "linear");
    }
    assert!(read(rows, "").unwrap().matrix.notes.concat().contains("give `--linear`"));
    assert_refused("ch1 (dB),ch2 (dB)\n3,4", "linear", "leave out `--linear`");
    assert_refused("3,-4", "linear", "leave out `--linear`");
    assert_refused("3,0", "linear", "write 1e-15");
    assert_refused("ch1 dB,ch2 linear\n3,4", "", "different units");
    let both = "user,channel,snr_db,snr_linear\nA,1,20,100";
    for flags in ["", "linear"] {
        assert_eq!(read(both, flags).unwrap().matrix.snr_db, [[20.0]]);
    }
}

#[test]
fn an_excel_users_mistakes_are_refused_with_their_fix() {
    for (text, words) in [
        ("user,ch1,ch2\nA,20.5,12.1\nB,3.2,15.8\nAverage SNR,11.85,13.95", "remove or rename"),
        ("user,ch1,ch2\nA,20.5,12.1\nB,3.2,15.8\n,11.85,13.95", "this row has no name"),
        ("user,ch1,ch2,Max (dB)\nA,20.5,12.1,20.5", "looks like a summary"),
        ("user,ch1,ch2\nA,20.5,12.1,16.3\nB,3.2,15.8,9.5", "numbers but no heading"),
        ("user,snr\nA,20,5\nB,3,2", "decimal commas"),
        ("user,ch1\nA,20.5\nSource: drive test", "if this row is a remark, remove it"),
        ("ch1,ch2\n20,5,12,1\n3,2,15,8", "decimal commas"),
        ("user,ch1,ch2\nBandwidth (MHz),5,10\nA,20.5,12.1", "does not look like a user"),
        ("user,ch1,ch2\nA,20.5,12.1\nB,3.2,15.8\nA,20.5,12.1", "\"A\" is in row 2 already"),
        ("user,ch1,ch2,ch2\nA,20.5,12.1,12.1", "names the same channel"),
        ("user,ch1,ch2,chanel3\nA,20.5,12.1,5.3", "head it alike"),
        ("user;ch1;ch2\nA;20,5;12. Jan\nB;3,2;15. Aug", "row 2, column 3: \"12. Jan\" is not a"),
        ("user,ch1 (dBm),ch2 (dBm)\nA,-80,-90", "no column holds SNRs"),
    ] {
        assert_refused(text, "", words);
    }
}

#[test]
fn a_matlab_users_mistakes_are_refused_with_their_fix() {
    for (text, words) in [
        ("0.81+0.33i,-0.12+1.05i\n0.09-0.61i,1.21+0.18i", "complex channel gains"),
        ("0.81 + 0.33i  -0.12 + 1.05i", "complex channel gains"),
        (" (8.1e-01+3.3e-01j)  (-1.2e-01+1.05e+00j)", "complex channel gains"),
        ("1,1,20.5\n1,2,12.1\n2,1,3.2\n2,2,15.8", "head them `user,channel,snr_db`"),
        ("Var1,Var2,Var3\nA,1,20\nA,2,12\nB,1,3\nB,2,15", "head them `user,channel,snr_db`"),
        ("1.0e+00 2.05e+01 1.21e+01\n2.0e+00 3.2e+00 1.58e+01", "`--labels yes`"),
        ("Var1,Var2_1,Var2_2\n17,20.5,12.1\n23,3.2,15.8", "\"Var1\" is not headed like"),
        ("20.5,-Inf\n3.2,15.8", "write -150"),
        ("2000,16.2\n2.09,38", "give `--linear`"),
        ("   1.0e+02 *\n\n 0.205 0.121\n 0.032 0.158", "row "),
    ] {
        assert_refused(text, "", words);
    }
    let octave = "# Created by Octave 7.3.0\n# name: d\n# type: matrix\n# rows: 1\n# columns: 3\n \
                  45 120 7\n\n\n# name: snr\n# type: matrix\n# rows: 2\n# columns: 3\n \
                  20.5 12.1 5.3\n 3.2 15.8 9.4\n";
    assert_refused(octave, "", "several arrays: \"d\", \"snr\"");
    assert_reads(octave, "snr");
    let with_ids = "17,20.5,12.1,5.3\n23,3.2,15.8,9.4";
    assert!(read(with_ids, "").unwrap().matrix.notes.concat().contains("`--labels yes`"));
    assert_reads(with_ids, "labels");
}

#[test]
fn the_limit_counts_snrs_only() {
    let named = |channels: usize| -> String {
        (0..1000).map(|user| format!("u{user}{}\n", ",5".repeat(channels))).collect()
    };
    assert_eq!(read(named(1000), "").unwrap().matrix.snr_db.concat().len(), 1_000_000);
    assert_refused(named(1001), "", "1000 users and 1001 channels");
    let tall = "5,7\n".repeat(5000);
    assert_refused(&tall, "", "see `--transpose`");
    assert_eq!(read(tall, "transpose").unwrap().channels.len(), 5000);
}
